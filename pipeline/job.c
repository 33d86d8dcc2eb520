#include "pipeline/job.h"
#include "formats/testcase-file.h"

#include <unistd.h>

#define JOB_FILE "job.json"
#define JOB_FORMAT 1

static const struct {
    const char *name, *file;
} stages[STAGE_COUNT] = {
    {"trace", "trace.json"},
    {"images", "images.json"},
    {"test", "observations.json"},
    {"classify", "result.json"},
};

static Job *job_from(json_t *description, GError **error)
{
    g_autoptr(Job) job = g_new0(Job, 1);
    const json_t *test = json_object_get(description, "test");

    job->description = json_incref(description);
    job->test = testcase_parse(json_text(test, "name"), json_text(test, "path"),
                               json_text(test, "script"), error);
    job->profile =
        job->test ? profile_from_settings(json_object_get(description, "profile"), error) : NULL;
    return job->profile ? g_steal_pointer(&job) : NULL;
}

static void choose_tearing(json_t *options, const TestCase *test, const Profile *profile)
{
    bool is_default = !json_object_get(options, "torn") ||
                      g_str_equal(json_text(options, "tearing"), TEARING_DEFAULT);
    bool is_open =
        is_default || (!json_int(options, "torn") && !json_object_get(options, "tearing"));
    const char *tearing = test->torn    ? TEARING_PIECES
                          : test->whole ? TEARING_NONE
                                        : TEARING_DEFAULT;
    uint64_t size = MAX(test->torn ? test->torn : profile->block_size, profile->sector_size);

    if (is_default || (is_open && test->torn)) {
        json_object_update_new(
            options,
            json_pack("{sI ss}", "torn", (json_int_t)(test->whole ? 0 : size), "tearing", tearing));
    }
}

/* What the command line says goes before what the test does. */
static json_t *options_for(const TestCase *test, const Profile *profile, json_t *given)
{
    json_t *options = json_copy(given);

    choose_tearing(options, test, profile);
    if (test->reorder) {
        json_object_set_new(options, "reorder", json_true());
    }
    if (test->cpus && !json_int(given, "cpus")) {
        json_object_set_new(options, "cpus", json_integer(test->cpus));
    }
    if ((test->expects | profile->promises) & PROPERTY_BIT(PROPERTY_NO_STALE_DATA)) {
        json_object_set_new(options, "fill", json_true());
    }
    return options;
}

Job *job_new(const TestCase *test, const Profile *profile, json_t *kernel, json_t *options,
             GError **error)
{
    g_autoptr(Profile) for_test = profile_with_options(
        profile, test->mkfs_options, test->mount_options, test->recovery_options, error);

    if (!for_test) {
        g_prefix_error(error, "%s: ", test->path);
        return NULL;
    }
    g_autoptr(Profile) for_run = profile_with_options(
        for_test, json_text(options, "mkfs-options"), json_text(options, "mount-options"),
        json_text(options, "recovery-options"), error);
    if (!for_run) {
        return NULL;
    }
    g_autoptr(json_t) description = json_pack(
        "{si s{ss so ss} sO sO so}", "format", JOB_FORMAT, "test", "name", test->name, "path",
        json_valid_string(test->path), "script", test->script, "profile", for_run->settings,
        "kernel", kernel, "options", options_for(test, profile, options));
    return job_from(description, error);
}

bool job_save(Job *job, const char *folder, GError **error)
{
    job->folder = g_strdup(folder);
    g_autofree char *path = job_path(job, JOB_FILE);
    return json_save(job->description, path, error);
}

Job *job_load(const char *folder, GError **error)
{
    g_autofree char *path = g_build_filename(folder, JOB_FILE, NULL);
    g_autoptr(json_t) description = json_load_format(path, JOB_FORMAT, error);
    Job *job = description ? job_from(description, error) : NULL;

    if (job) {
        job->folder = g_strdup(folder);
    } else if (description) {
        g_prefix_error(error, "%s: ", path);
    }
    return job;
}

void job_free(Job *job)
{
    g_clear_pointer(&job->test, testcase_free);
    g_clear_pointer(&job->profile, profile_free);
    json_decref(job->description);
    g_free(job->folder);
    g_free(job);
}

char *job_path(const Job *job, const char *name)
{
    return g_build_filename(job->folder, name, NULL);
}

json_t *job_load_record(const Job *job, Stage stage, GError **error)
{
    g_autofree char *path = job_path(job, stages[stage].file);

    if (!g_file_test(path, G_FILE_TEST_EXISTS)) {
        fail_input(error, "%s: is missing; run 'powercut %s' first", path, stages[stage].name);
        return NULL;
    }
    return json_load_format(path, JOB_FORMAT, error);
}

bool job_save_record(const Job *job, Stage stage, json_t *record, GError **error)
{
    g_autofree char *path = job_path(job, stages[stage].file);
    g_autoptr(json_t) versioned = json_pack("{si}", "format", JOB_FORMAT);

    json_object_update(versioned, record);
    return json_save(versioned, path, error);
}

json_t *job_error_record(const GError *error)
{
    g_assert(error);
    return json_pack("{so si}", "error", json_valid_string(error->message), "exit",
                     error_exit_status(error));
}

bool job_has_stopped(const json_t *record)
{
    return json_object_get(record, "skip") || json_object_get(record, "error");
}

void job_forget(const Job *job, Stage stage)
{
    for (Stage later = STAGE_COUNT; later-- > stage;) {
        g_autofree char *path = job_path(job, stages[later].file);

        unlink(path);
    }
}
