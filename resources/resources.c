/* SPDX-License-Identifier: GPL-2.0-or-later */
#include "resources/resources.h"

#include "common/file.h"
#include "common/text.h"
#include "explainer/plugin.h"
#include "resources/cached.h"
#include "vm/initramfs.h"
#include "waivers/waiver-file.h"

#define MAX_DEFAULT_JOBS 16
#define MAX_JOBS 256
#define EXAMINE_SECONDS 60
#define TRACE_SECONDS 600

static unsigned default_jobs(void)
{
    const char *text = g_getenv("POWERCUT_JOBS");
    uint64_t jobs;

    if (text && g_ascii_string_to_unsigned(text, 10, 1, MAX_JOBS, &jobs, NULL)) {
        return (unsigned)jobs;
    }
    if (text && *text) {
        g_message("POWERCUT_JOBS: '%s' is ignored; give a whole number from 1 to %d", text,
                  MAX_JOBS);
    }
    return MIN(g_get_num_processors(), MAX_DEFAULT_JOBS);
}

Resources *resources_new(const Options *options)
{
    unsigned jobs = options->jobs ? (unsigned)options->jobs : default_jobs(),
             timeout = (unsigned)options->timeout;
    Resources resources = {
        .jobs = jobs,
        .allowed_root = "/",
        .fresh = options->isolation == ISOLATION_FRESH,
        .accel = options->accel,
        .native = options->backend == BACKEND_AUTO && options->accel != ACCEL_KVM &&
                  !g_getenv("POWERCUT_QEMU"),
        .host_fsck = options->fsck == FSCK_AUTO && options->isolation != ISOLATION_FRESH,
        .timeout = timeout,
        .examine_seconds = timeout ? timeout : EXAMINE_SECONDS,
        .trace_seconds = timeout ? timeout : TRACE_SECONDS,
        .recovery_kernel = options->recovery_kernel,
        .gdb = options->gdb,
        .pool = pool_new(jobs, options->isolation != ISOLATION_FRESH),
        .cache = g_hash_table_new_full(g_str_hash, g_str_equal, g_free, cached_free),
        .programs = g_hash_table_new_full(g_str_hash, g_str_equal, g_free, NULL),
        .files = g_hash_table_new_full(g_str_hash, g_str_equal, g_free, NULL),
    };

    plugin_configure(options);
    return g_memdup2(&resources, sizeof resources);
}

bool resources_waive(Resources *resources, Arena *arena, Waivers more, GError **error)
{
    bool ok = waivers_load_shipped(arena, &resources->waivers, error);

    resources->shipped_waivers = resources->waivers.count;
    LIST_EXTEND(arena, resources->waivers, more);
    return ok;
}

bool resources_keep_bases(Resources *resources, const char *folder, GError **error)
{
    resources->bases =
        folder ? folder : (resources->scratch = temp_dir_new(g_get_tmp_dir(), error));
    return resources->bases != NULL;
}

void resources_free(Resources *resources)
{
    pool_free(resources->pool);
    g_hash_table_unref(resources->cache);
    g_hash_table_unref(resources->programs);
    g_hash_table_unref(resources->files);
    compiled_clear(&resources->compiled);
    g_clear_pointer(&resources->scratch, temp_dir_free);
    g_mutex_clear(&resources->lock);
    g_free(resources);
}

void resources_expect(Resources *resources, const char *const *programs)
{
    for (const char *const *program = programs; *program; program++) {
        g_autofree char *path = initramfs_find_program(NULL, *program, NULL);

        if (path) { /* one that is missing fails only the tests that ask for it */
            g_hash_table_add(resources->programs, g_strdup(*program));
        }
    }
}

/* A file may be gone once its test has been traced. */
void resources_expect_test(Resources *resources, const TestCase *test, const char *folder)
{
    compiled_add(&resources->compiled, test, folder);
    for (char **program = test->programs; *program; program++) {
        if (g_str_has_suffix(*program, ".c")) {
            g_hash_table_add(resources->programs, g_strdup(*program));
        }
    }
    if (!test->host_root) {
        resources_expect(resources, (const char *const *)test->programs);
    }
    for (char **file = test->brought; *file; file++) {
        if (g_path_is_absolute(*file) && g_file_test(*file, G_FILE_TEST_EXISTS)) {
            g_hash_table_add(resources->files, g_canonicalize_filename(*file, NULL));
        }
    }
}

int64_t resources_deadline(const Resources *resources)
{
    uint64_t unfinished = __atomic_load_n(&resources->unfinished, __ATOMIC_RELAXED);
    int64_t now = g_get_monotonic_time(),
            rounds = (int64_t)((MAX(unfinished, 1) - 1) / resources->jobs + 1);

    return resources->deadline ? now + MAX(resources->deadline - now, 0) / rounds : 0;
}

bool resources_require(Resources *resources, const char *const *programs, GError **error)
{
    resources_expect(resources, programs);
    for (; *programs; programs++) {
        if (!g_hash_table_contains(resources->programs, *programs)) {
            return fail_input(error,
                              "the program %s is not installed; install it, or put it on the PATH",
                              *programs);
        }
    }
    return true;
}

bool resources_witness(Resources *resources, const Job *job, const Signature *signature, bool shown)
{
    Cached *cached = cached_open(
        resources, g_strjoin("\n", "witness", job->kernel.spec, job->profile->name, NULL),
        (GDestroyNotify)g_array_unref);
    GArray *all = cached->value = cached->value ?: g_array_new(FALSE, FALSE, sizeof(Signature));
    bool had = false;

    EACH_IN(const Signature, earlier, all) {
        had |= signature_covers(earlier, signature);
    }
    g_array_append_vals(all, signature, shown && !had);
    cached_close(cached, NULL);
    return had;
}

bool resources_check_programs(const Resources *resources, const Job *job, GError **error)
{
    const TestCase *test = job->test;

    for (char **program = test->programs; *program && !options_root(&job->options); program++) {
        if (!g_hash_table_contains(resources->programs, *program)) {
            return fail_tool(error,
                             "%s needs the program %s, which is not installed; install it, or put "
                             "it on the PATH",
                             test->path, *program);
        }
    }
    return compiled_check(&resources->compiled, test, error);
}

const HostTools *resources_host_fsck(Resources *resources, const Profile *profile)
{
    Cached *cached = cached_open(
        resources,
        g_strjoin("\n", "fsck", profile->type, or_empty(pairs_get(profile->settings, "fsck")),
                  or_empty(pairs_get(profile->settings, "repair")),
                  or_empty(pairs_get(profile->settings, "programs")), NULL),
        (GDestroyNotify)host_tools_free);

    if (resources->host_fsck && cached_is_to_be_made(cached)) {
        cached->value = host_tools_new(profile);
    }
    return cached_close(cached, NULL);
}
