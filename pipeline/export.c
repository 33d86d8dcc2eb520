#include "pipeline/export.h"

#include "common/file.h"
#include "pipeline/plan.h"

#include <fcntl.h>
#include <sys/stat.h>

typedef struct {
    const Job *job;
    json_t *plan, *crash;
    char *id;
    bool is_finding;
} Match;

static void match_clear(Match *match)
{
    json_decref(match->plan);
    json_decref(match->crash);
    g_free(match->id);
}
G_DEFINE_AUTO_CLEANUP_CLEAR_FUNC(Match, match_clear)

/* Only some of a state's crashes may show a finding. */
static json_t *finding_crash(const json_t *result, const char *id)
{
    const json_t *finding;
    size_t index;

    json_array_foreach(json_object_get(result, "findings"), index, finding) {
        if (g_str_equal(json_text(finding, "state"), id)) {
            return json_object_get(finding, "crash");
        }
    }
    return NULL;
}

static bool search_job(const Job *job, const char *wanted, Match *match, GError **error)
{
    g_autoptr(json_t) result = job_load_record(job, STAGE_CLASSIFY, error);
    const json_t *state;
    size_t index;

    json_array_foreach(json_object_get(result, "states"), index, state) {
        const char *id = json_text(state, "id");
        json_t *crash = finding_crash(result, id);

        if (!g_str_has_prefix(id, wanted)) {
            continue;
        }
        if (match->id && !g_str_equal(match->id, id)) {
            return fail_input(error, "both %s and %s begin with '%s'; give more of the id",
                              match->id, id, wanted);
        }
        if (!match->id || (crash && !match->is_finding)) {
            match_clear(match);
            *match = (Match){
                job, json_incref(json_object_get(result, "plan")),
                json_incref(crash ? crash : json_array_get(json_object_get(state, "crashes"), 0)),
                g_strdup(id), crash != NULL};
        }
    }
    return result != NULL;
}

static bool write_image(const Opened *opened, const Image *image, const char *path, GError **error)
{
    g_autofree char *folder = g_path_get_dirname(path);
    struct stat info;

    if (!g_file_test(folder, G_FILE_TEST_IS_DIR) ||
        (lstat(path, &info) == 0 && !S_ISREG(info.st_mode))) {
        return fail_input(error, "%s: give --output a regular file in a folder that exists", path);
    }
    g_autoptr(TempDir) staging = temp_dir_new(folder, error);
    g_autofree char *partial = staging ? g_build_filename(staging, "image", NULL) : NULL;
    g_auto(Fd) fd = partial ? open(partial, O_RDWR | O_CREAT | O_CLOEXEC, 0666) : -1;
    return staging && image_export(image, opened->base->fd, fd, error) &&
           (rename(partial, path) == 0 || fail_errno(error, "cannot write %s", path));
}

json_t *export_state(const Run *run, const ExportWish *wish, GError **error)
{
    g_auto(Match) match = {NULL};
    g_auto(Opened) opened = {NULL};

    for (unsigned i = 0; i < run->jobs->len; i++) {
        const Job *job = run->jobs->pdata[i];

        if ((!*wish->test || g_str_equal(wish->test, job->test->name)) &&
            (!*wish->fs || g_str_equal(wish->fs, job->profile->name)) &&
            !search_job(job, wish->state, &match, error)) {
            return NULL;
        }
    }
    if (!match.id) {
        fail_input(error, "%s: has no state %s; 'powercut classify --verbose' lists them",
                   run->workspace->path, wish->state);
        return NULL;
    }
    g_autoptr(Image) image = plan_open(&opened, match.job, match.plan, run->workspace->bases, error)
                                 ? plan_crash_image(&opened, match.crash, error)
                                 : NULL;
    if (!image || !write_image(&opened, image, wish->output, error)) {
        return NULL;
    }
    return json_pack("{ss ss ss ss so}", "test", match.job->test->name, "fs",
                     match.job->profile->name, "state", match.id, "writes",
                     json_text(match.crash, "writes"), "output", json_valid_string(wish->output));
}
