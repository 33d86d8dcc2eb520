/* SPDX-License-Identifier: GPL-2.0-or-later */
#include "formats/records.h"

#include "common/file.h"
#include "formats/documents.h"
#include "formats/json-file.h"
#include "formats/model-shapes.h"
#include "formats/testcase-file.h"

#include <fcntl.h>
#include <inttypes.h>

#define JOB_FILE "job.json"
#define BRANCHES_FOLDER "branches"

static const struct {
    const char *command, *file;
    const char *others[4]; /* of which that has the checksums */
} stages[STAGE_COUNT] = {
    {"trace", "trace.json", {TRACE_FILE, HISTORY_FILE, CONTENTS_FILE}},
    {"images", "images.json", {NULL}},
    {"test", "observations.json", {CONTENTS_FILE}},
    {"classify", "result.json", {NULL}},
};

typedef struct {
    const char *name, *path, *script;
} StoredTest;

typedef struct {
    StoredTest test;
    Pairs profile;
    KernelId kernel;
    Options options;
} StoredJob;

#define T StoredTest
static const Shape test_shape = {STRUCT(PLAIN(name), PLAIN(path), PLAIN(script))};

#undef T
#define T StoredJob
static const Shape job_shape = {STRUCT(MEMBER("test", test, &test_shape), PLAIN(profile),
                                       MEMBER("kernel", kernel, &kernel_shape),
                                       MEMBER("options", options, &options_shape))};

static const Shape names_shape = {
    SHAPE_STRUCT, sizeof(Texts),
    .members = (const Member[]){{"jobs", 0, sizeof(Texts), .shape = &texts_shape}, {NULL}}};

char *job_path(const Job *job, const char *name)
{
    return job->folder ? g_build_filename(job->folder, name, NULL) : NULL;
}

const Job *job_of_branch(Arena *arena, const Job *job, uint32_t number)
{
    Job *branch = ARENA_COPY(arena, Job, job);

    branch->folder = arena_printf(arena, "%s/" BRANCHES_FOLDER "/%u", job->folder, number);
    return branch;
}

bool job_save(const Job *job, GError **error)
{
    g_autofree char *path = job_path(job, JOB_FILE);
    StoredJob stored = {{job->test->name, job->test->path, job->test->script},
                        job->profile->settings,
                        job->kernel,
                        job->options};

    return json_file_save(json_file_seal(shape_encode(&job_shape, &stored, false)), path, error);
}

Job *job_load(Arena *arena, const char *folder, GError **error)
{
    g_autofree char *path = g_build_filename(folder, JOB_FILE, NULL);
    StoredJob stored = {0};

    if (!json_file_load(arena, path, &job_shape, false, &stored, error)) {
        return NULL;
    }
    TestCase *test = ARENA_KEEP(
        arena, testcase_parse(stored.test.name, stored.test.path, stored.test.script, error),
        testcase_free);
    Profile *profile = test ? profile_from_settings(stored.profile, error) : NULL;
    if (!profile) {
        g_prefix_error(error, "%s: ", path);
        return NULL;
    }
    return ARENA_NEW(arena, Job, test, ARENA_KEEP(arena, profile, profile_free), stored.kernel,
                     stored.options, arena_take(arena, g_path_get_basename(folder)),
                     .folder = folder);
}

static bool save(const Job *job, Stage stage, json_t *json, GError **error)
{
    g_autofree char *path = job_path(job, stages[stage].file);

    return json_file_save(json_file_seal(json), path, error);
}

static bool load(Arena *arena, const Job *job, Stage stage, const Shape *shape, bool brief,
                 void *value, GError **error)
{
    g_autofree char *path = job_path(job, stages[stage].file);

    return g_file_test(path, G_FILE_TEST_EXISTS)
               ? json_file_load(arena, path, shape, brief, value, error)
               : fail_input(error, "%s: is missing; run 'powercut %s' first", path,
                            stages[stage].command);
}

/* Of the first @size bytes only, since later stages add to the contents. */
static const char *checksum_of(Arena *arena, int fd, uint64_t size)
{
    Hash hash;

    return file_hash(fd, 0, size, &hash) && file_size(fd) >= size
               ? arena_printf(arena, "%" PRIu64 ":%s", size, hash_text(hash).text)
               : NULL;
}

static int open_beside(const Job *job, const char *name)
{
    g_autofree char *path = job_path(job, name);

    return open(path, O_RDONLY | O_CLOEXEC | O_NONBLOCK);
}

bool record_save(const Job *job, Stage stage, const Records *records, GError **error)
{
    g_autoptr(Arena) arena = arena_new();
    Records summed = *records;

    summed.endings[stage].checksums = (Pairs){0};
    for (const char *const *name = stages[stage].others;
         *name && !ending_stops(&records->endings[stage]); name++) {
        g_auto(Fd) fd = open_beside(job, *name);
        const char *checksum = fd < 0 ? NULL : checksum_of(arena, fd, file_size(fd));

        if (fd >= 0 && !checksum) {
            return fail_errno(error, "cannot read %s/%s", job->folder, *name);
        }
        if (checksum) {
            pairs_set(arena, &summed.endings[stage].checksums, *name, checksum);
        }
    }
    return save(job, stage, record_encode(&summed, stage, false), error);
}

/* A file that is not there is reported by whoever needs it. */
bool record_load(Arena *arena, const Job *job, Stage stage, Records *records, GError **error)
{
    if (!load(arena, job, stage, &record_shape, false, &(RecordOf){records, stage}, error)) {
        return false;
    }
    for (const char *const *name = stages[stage].others; *name; name++) {
        const char *stored = pairs_get(records->endings[stage].checksums, *name);
        g_auto(Fd) fd = stored ? open_beside(job, *name) : -1;

        if (fd >= 0 &&
            g_strcmp0(stored, checksum_of(arena, fd, g_ascii_strtoull(stored, NULL, 10))) != 0) {
            return fail_input(error,
                              "%s/%s: is damaged, since it does not match its checksum; run "
                              "'powercut %s' again",
                              job->folder, *name, stages[stage].command);
        }
    }
    return true;
}

bool job_check_trace(Arena *arena, const Job *job, GError **error)
{
    g_autofree char *path = job_path(job, stages[STAGE_TRACE].file);

    return !g_file_test(path, G_FILE_TEST_EXISTS) ||
           record_load(arena, job, STAGE_TRACE, &(Records){0}, error);
}

void records_forget(const Job *job, Stage stage)
{
    for (Stage later = STAGE_COUNT; later-- > stage;) {
        g_autofree char *path = job_path(job, stages[later].file);

        unlink(path);
    }
    g_autofree char *branches = job_path(job, BRANCHES_FOLDER);
    if (stage <= STAGE_TEST) {
        file_remove_tree(branches);
    }
}

bool result_load(Arena *arena, const Job *job, bool brief, Result *result, GError **error)
{
    *result = (Result){0};
    return load(arena, job, STAGE_CLASSIFY, &result_shape, brief, result, error);
}

bool result_save(const Job *job, const Result *result, GError **error)
{
    return save(job, STAGE_CLASSIFY, shape_encode(&result_shape, result, false), error);
}

bool results_save(Results results, const char *path, GError **error)
{
    return json_file_save(
        json_pack("{so}", "results", shape_encode(&results_shape, &results, false)), path, error);
}

bool job_names_save(Texts names, const char *path, GError **error)
{
    return json_file_save(json_file_seal(shape_encode(&names_shape, &names, false)), path, error);
}

bool job_names_load(Arena *arena, const char *path, Texts *names, GError **error)
{
    return json_file_load(arena, path, &names_shape, false, names, error);
}
