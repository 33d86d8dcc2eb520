#include "pipeline/doctor.h"

#include "formats/profile-file.h"
#include "pipeline/pipeline.h"
#include "vm/initramfs.h"

/* Takes @detail, which is used if there is no @error. Returns whether the check passed. */
static bool add_check(json_t *checks, const char *name, bool needed, char *detail,
                      const GError *error)
{
    json_array_append_new(checks,
                          json_pack("{ss sb sb so}", "name", name, "ok", !error, "needed", needed,
                                    "detail", json_valid_string(error ? error->message : detail)));
    g_free(detail);
    return !error;
}

static bool check_qemu(json_t *checks)
{
    g_autoptr(GError) error = NULL;
    g_autofree char *path = machine_find_qemu(&error);
    g_autofree char *help =
        path ? process_output((const char *[]){path, "-device", "nvme,help", NULL}, NULL, &error)
             : NULL;

    if (help && !strstr(help, "watch-fd")) {
        fail_tool(&error, "%s lacks powercut's patches; run 'make'", path);
    }
    return add_check(checks, "qemu", true, g_steal_pointer(&path), error);
}

static bool check_program(json_t *checks, const char *name)
{
    g_autoptr(GError) error = NULL;
    char *path = initramfs_find_program(NULL, name, &error);

    return add_check(checks, name, true, path, error);
}

static void check_profile(json_t *checks, const char *name)
{
    g_autoptr(GError) error = NULL;
    g_autoptr(Profile) profile = profile_load(name, &error);
    g_auto(GStrv) programs = profile ? initramfs_profile_programs(profile) : g_new0(char *, 1);
    g_autofree char *label = g_strconcat("profile ", name, NULL);

    for (char **program = programs; *program && !error; program++) {
        g_free(initramfs_find_program(profile, *program, &error));
    }
    add_check(checks, label, false, g_strjoinv(", ", programs), error);
}

/* The surest check of the kernel, the agent and the tools is to trace a test. */
static void check_guests(json_t *checks, json_t *options)
{
    g_autoptr(GError) error = NULL;
    g_autoptr(Run) run = run_create((char *[]){(char[]){"thesis/mkdir"}, NULL}, options, &error);
    g_autoptr(json_t) records = run ? pipeline_run(run, STAGE_TRACE, STAGE_TRACE, options) : NULL;
    const json_t *record;
    size_t index;

    if (!run) {
        add_check(checks, "guest", true, NULL, error);
        return;
    }
    const char *accel = machine_wants_kvm(&(Machine){.accel = run->lab->options.accel})
                            ? "KVM"
                            : "software emulation";
    json_array_foreach(records, index, record) {
        g_autoptr(GError) failure = NULL;

        if (json_object_get(record, "error")) {
            fail_tool(&failure, "%s", json_text(record, "error"));
        }
        add_check(checks, "guest", true,
                  g_strdup_printf("kernel %s traces %s in %.1f s, with %s",
                                  json_text(record, "kernel"), json_text(record, "fs"),
                                  json_number(record, "seconds"), accel),
                  failure);
    }
}

json_t *doctor_examine(json_t *options)
{
    g_auto(GStrv) profiles = profile_list();
    json_t *checks = json_array();
    bool can_boot = check_qemu(checks);

    can_boot &= check_program(checks, "busybox");
    check_program(checks, "xfs_io");
    for (char **name = profiles; *name; name++) {
        check_profile(checks, *name);
    }
    if (can_boot) {
        check_guests(checks, options);
    }
    return checks;
}
