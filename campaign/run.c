#include "campaign/run.h"

#include "workloads/discover.h"
#include "workloads/profile-file.h"

#include <unistd.h>

#define MAX_DEFAULT_JOBS 16

static Run *run_new(const json_t *options)
{
    const char *accel = json_text(options, "accel");
    int64_t jobs = json_int(options, "jobs");
    LabOptions lab = {
        .jobs = jobs ? (unsigned)jobs : MIN(g_get_num_processors(), MAX_DEFAULT_JOBS),
        .fresh = g_str_equal(json_text(options, "isolation"), "fresh"),
        .accel = g_str_equal(accel, "tcg")   ? ACCEL_TCG
                 : g_str_equal(accel, "kvm") ? ACCEL_KVM
                                             : ACCEL_AUTO,
        .timeout = (unsigned)json_int(options, "timeout"),
    };

    return g_memdup2(
        &(Run){lab_new(&lab), NULL, g_ptr_array_new_with_free_func((GDestroyNotify)job_free), 0},
        sizeof(Run));
}

void run_free(Run *run)
{
    lab_free(run->lab);
    g_clear_pointer(&run->workspace, workspace_free);
    g_ptr_array_unref(run->jobs);
    g_free(run);
}

/* Returns the items of a list option without repeats. An item that names a file is not split. */
static GStrv list_option(const json_t *options, const char *key, const char *fallback)
{
    g_autoptr(GPtrArray) items = g_ptr_array_new_null_terminated(1, g_free, TRUE);
    const json_t *value;
    size_t index;

    json_array_foreach(json_object_get(options, key), index, value) {
        const char *text = json_string_value(value);
        g_auto(GStrv) parts = g_strsplit(text, ",", g_file_test(text, G_FILE_TEST_EXISTS) ? 1 : -1);

        for (char **part = parts; *part; part++) {
            if (*g_strstrip(*part) &&
                !g_ptr_array_find_with_equal_func(items, *part, g_str_equal, NULL)) {
                g_ptr_array_add(items, g_strdup(*part));
            }
        }
    }
    if (items->len == 0) {
        g_ptr_array_add(items, g_strdup(fallback));
    }
    return (GStrv)g_ptr_array_free(g_steal_pointer(&items), FALSE);
}

static GPtrArray *load_profiles(const json_t *options, GError **error)
{
    g_auto(GStrv) names = list_option(options, "fs", "ext4");
    g_autoptr(GPtrArray) profiles = g_ptr_array_new_with_free_func((GDestroyNotify)profile_free);

    for (char **name = names; *name; name++) {
        Profile *profile = profile_load(*name, error);

        if (!profile) {
            return NULL;
        }
        g_ptr_array_add(profiles, profile);
        for (unsigned i = 0; i + 1 < profiles->len; i++) {
            if (g_str_equal(((Profile *)profiles->pdata[i])->name, profile->name)) {
                fail_input(error, "%s: two profiles are called %s; rename the file", *name,
                           profile->name);
                return NULL;
            }
        }
    }
    return g_steal_pointer(&profiles);
}

static json_t *describe_kernel(Lab *lab, const char *name, GError **error)
{
    const Kernel *kernel = lab_kernel(lab, name, error);

    return kernel ? json_pack("{ss so ss}", "name", *name ? name : kernel->release, "spec",
                              json_valid_string(kernel->spec), "release", kernel->release)
                  : NULL;
}

/* Jobs that share a machine follow each other, so that its guests boot once. */
static bool add_jobs(Run *run, const GPtrArray *tests, const GPtrArray *profiles, json_t *options,
                     GError **error)
{
    g_auto(GStrv) names = list_option(options, "kernel", "");

    for (char **name = names; *name; name++) {
        g_autoptr(json_t) kernel = describe_kernel(run->lab, *name, error);

        if (!kernel) {
            return false;
        }
        for (unsigned i = 0; i < profiles->len * tests->len; i++) {
            Job *job = job_new(tests->pdata[i % tests->len], profiles->pdata[i / tests->len],
                               kernel, options, error);

            if (!job) {
                return false;
            }
            g_ptr_array_add(run->jobs, job);
            lab_expect(run->lab, job->test);
        }
    }
    return true;
}

static bool save_jobs(const Run *run, GError **error)
{
    for (unsigned i = 0; i < run->jobs->len; i++) {
        Job *job = run->jobs->pdata[i];
        g_autofree char *label = g_strjoin("-", job->profile->name, job->test->name, NULL);
        g_autofree char *folder = workspace_add_job(run->workspace, label, error);

        if (!folder || !job_save(job, folder, error)) {
            return false;
        }
    }
    return workspace_save(run->workspace, error);
}

Run *run_create(char *const *names, json_t *options, GError **error)
{
    g_autoptr(Run) run = run_new(options);
    g_autoptr(GPtrArray) tests = discover_tests(names, error);
    g_autoptr(GPtrArray) profiles = tests ? load_profiles(options, error) : NULL;
    const char *base = json_text(options, "base");

    if (profiles && *base && access(base, R_OK) != 0) {
        fail_input(error, "%s: %s; give --base a raw disk image", base, g_strerror(errno));
        return NULL;
    }
    if (!profiles || !add_jobs(run, tests, profiles, options, error) ||
        !(run->workspace =
              workspace_create(json_string_value(json_object_get(options, "out")), error))) {
        return NULL;
    }
    run->lab->bases = run->workspace->bases;
    return save_jobs(run, error) ? g_steal_pointer(&run) : NULL;
}

Run *run_open(const char *folder, const json_t *options, bool writing, GError **error)
{
    g_autoptr(Run) run = run_new(options);

    if (!(run->workspace = workspace_open(folder, writing, error))) {
        return NULL;
    }
    run->lab->bases = run->workspace->bases;
    for (size_t i = 0; i < json_array_size(run->workspace->jobs); i++) {
        g_autofree char *path = workspace_job_path(run->workspace, i);
        Job *job = job_load(path, error);

        if (!job) {
            return NULL;
        }
        g_ptr_array_add(run->jobs, job);
        lab_expect(run->lab, job->test);
    }
    if (run->jobs->len == 0) {
        fail_input(error, "%s: holds no job; trace the tests again", folder);
        return NULL;
    }
    return g_steal_pointer(&run);
}
