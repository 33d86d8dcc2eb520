/* SPDX-License-Identifier: GPL-2.0-or-later */
#include "cli/command.h"
#include "cli/output.h"
#include "formats/profile-file.h"
#include "vm/gauge.h"
#include "vm/initramfs.h"
#include "vm/qemu-command.h"

typedef struct {
    Arena *arena;
    Diagnoses list;
} Checks;

/* Takes @detail, which is used if there is no @error. Returns whether the check passed. */
static bool add_check(Checks *checks, const char *name, bool needed, char *detail,
                      const GError *error)
{
    LIST_ADD(checks->arena, checks->list,
             {arena_text(checks->arena, name), !error, needed,
              arena_text(checks->arena, error ? error->message : detail)});
    g_free(detail);
    return !error;
}

static bool check_qemu(Checks *checks)
{
    g_autoptr(GError) error = NULL;
    g_autofree char *path = qemu_find(&error);
    g_autofree char *help =
        path ? process_output((const char *[]){path, "-device", "nvme,help", NULL}, NULL, &error)
             : NULL;

    if (help && !strstr(help, "watch-fd")) {
        fail_tool(&error, "%s lacks powercut's patches; run 'make'", path);
    }
    return add_check(checks, "qemu", true, g_steal_pointer(&path), error);
}

static bool check_program(Checks *checks, const char *name)
{
    g_autoptr(GError) error = NULL;
    char *path = initramfs_find_program(NULL, name, &error);

    return add_check(checks, name, true, path, error);
}

static void check_profile(Checks *checks, const char *name)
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

static void check_kvm(Checks *checks, Resources *resources, const Job *job)
{
    g_autoptr(GError) error = NULL;
    const Machine *emulated = resources_machine(
        resources, job, &qemu_backend, profile_disk_size(job->profile), FOR_IMAGES, &error);
    bool needed = resources->accel == ACCEL_KVM;

    if (emulated && !needed && !gauge_has_choice(emulated->gauge)) {
        fail_tool(&error, "this machine does not offer it; all is done by emulation");
    } else if (emulated) {
        Guest *guest =
            pool_acquire(resources->pool, &(Wish){.machine = gauge_kvm(emulated->gauge)}, &error);

        if (guest) {
            pool_release(resources->pool, guest, true);
        }
    }
    add_check(checks, "kvm", needed, g_strdup("a guest boots"), error);
}

static void check_native(Checks *checks, Resources *resources, const Job *job)
{
    g_autoptr(GError) error = NULL;
    const Machine *machine =
        resources_backend(resources, job) == &native_backend ||
                fail_tool(&error, "this kernel has no working native twin for the "
                                  "profile; 'powercut kernel build' makes one")
            ? resources_machine(resources, job, &native_backend, profile_disk_size(job->profile),
                                FOR_IMAGES, &error)
            : NULL;
    Guest *guest =
        machine ? pool_acquire(resources->pool, &(Wish){.machine = machine}, &error) : NULL;

    if (guest) {
        pool_release(resources->pool, guest, true);
    }
    add_check(checks, "native", false, g_strdup("the kernel runs as a process"), error);
}

/* The surest check of the kernel, the agent and the tools is to trace a test. */
static void check_guests(Checks *checks, const Options *options)
{
    g_autoptr(GError) error = NULL;
    g_autoptr(Run) run = run_create((char *[]){(char[]){"thesis/mkdir"}, NULL}, options, &error);

    if (!run) {
        add_check(checks, "guest", true, NULL, error);
        return;
    }
    run_advance(run, STAGE_TRACE, STAGE_TRACE, NULL);
    EACH(standing, run->standings) {
        const Ending *ending = &standing->records.endings[STAGE_TRACE];
        g_autoptr(GError) failure =
            ending->error ? g_error_new_literal(POWERCUT_ERROR, EXIT_TOOL, ending->error) : NULL;
        KernelId kernel = standing->job->kernel;

        kernel.name = kernel.release;
        add_check(checks, "guest", true,
                  g_strdup_printf("kernel %s traces %s in %.1f s", kernel_label(&kernel).text,
                                  standing->job->profile->name, ending->seconds),
                  failure);
        if (!failure && run->resources->native) {
            check_native(checks, run->resources, standing->job);
        }
        if (!failure && options->accel != ACCEL_TCG) {
            check_kvm(checks, run->resources, standing->job);
        }
    }
}

/* The profiles of --fs are needed, or the default one; the other shipped ones are only reported. */
static void check_all(Checks *checks, const Options *options)
{
    g_auto(GStrv) profiles = profile_list();
    bool can_boot = check_qemu(checks);

    can_boot &= check_program(checks, "busybox");
    check_program(checks, "xfs_io");
    for (char **name = profiles; *name; name++) {
        check_profile(checks, *name);
    }
    if (can_boot) {
        check_guests(checks, options);
    }
}

static ExitStatus run(char **arguments, Options *options, GError **error)
{
    if (*arguments) {
        fail_input(error, "doctor takes no argument; name a profile with --fs");
        return EXIT_INPUT;
    }
    g_autoptr(Arena) arena = arena_new();
    Checks checks = {.arena = arena};
    g_autoptr(Table) table = table_new(3);
    ExitStatus status = EXIT_PASS;
    check_all(&checks, options);
    EACH(check, checks.list) {
        bool ok = check->ok, needed = check->needed;

        table_cell(table,
                   ok       ? STYLE_GOOD
                   : needed ? STYLE_BAD
                            : STYLE_NOTE,
                   "%s",
                   ok       ? "ok"
                   : needed ? "FAIL"
                            : "unusable");
        table_cell(table, STYLE_PLAIN, "%s", check->name);
        table_cell(table, STYLE_PLAIN, "%s", check->detail);
        status = !ok && needed ? EXIT_TOOL : status;
    }
    if (options->json) {
        DOCUMENT_PRINT("checks", checks.list);
    } else {
        Page page = output_page();

        page_table(&page, table);
        output_print(&page);
    }
    return status;
}

const Subcommand command_doctor = {
    .name = "doctor",
    .arguments = "",
    .summary = "Check that QEMU, the kernel and the file systems' tools work here",
    .groups = OPTIONS_TARGET | OPTIONS_GUESTS | OPTIONS_OUTPUT,
    .run = run,
};
