#include "pipeline/export.h"

#include "common/staged.h"
#include "formats/log-writes.h"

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

CrashWish crash_wish(const json_t *options)
{
    return (CrashWish){json_text(options, "state"),
                       json_string_value(json_object_get(options, "writes")),
                       json_text(options, "test"), json_text(options, "fs")};
}

static bool is_wanted(const Job *job, const CrashWish *wish)
{
    return (!*wish->test || g_str_equal(wish->test, job->test->name)) &&
           (!*wish->fs || g_str_equal(wish->fs, job->profile->name));
}

static bool find_state(const Run *run, const CrashWish *wish, Match *match, GError **error)
{
    for (unsigned i = 0; i < run->jobs->len; i++) {
        if (is_wanted(run->jobs->pdata[i], wish) &&
            !search_job(run->jobs->pdata[i], wish->state, match, error)) {
            return false;
        }
    }
    return match->id ||
           fail_input(error, "%s: has no state %s; 'powercut classify --verbose' lists them",
                      run->workspace->path, wish->state);
}

static bool find_only_job(const Run *run, const CrashWish *wish, Match *match, GError **error)
{
    unsigned count = 0;

    for (unsigned i = 0; i < run->jobs->len; i++) {
        if (is_wanted(run->jobs->pdata[i], wish)) {
            match->job = run->jobs->pdata[i];
            count++;
        }
    }
    if (count != 1) {
        return fail_input(error, "%s: has %u such jobs; choose one with --test and --fs",
                          run->workspace->path, count);
    }
    match->plan = plan_of_job(match->job);
    match->crash =
        json_pack("{ss si}", "writes", wish->writes ? wish->writes : "", "latest", INT32_MAX);
    return true;
}

bool crash_open(Crash *crash, const Run *run, const CrashWish *wish, GError **error)
{
    g_auto(Match) match = {NULL};

    if (!(*wish->state ? find_state : find_only_job)(run, wish, &match, error) ||
        !plan_open(&crash->opened, match.job, match.plan, run->workspace->bases, error)) {
        return false;
    }
    crash->job = match.job;
    crash->id = g_steal_pointer(&match.id);
    crash->writes = g_strdup(json_text(match.crash, "writes"));
    return (crash->image = plan_crash_image(&crash->opened, match.crash, error)) != NULL;
}

void crash_clear(Crash *crash)
{
    g_clear_pointer(&crash->image, image_free);
    opened_clear(&crash->opened);
    g_free(crash->id);
    g_free(crash->writes);
}

static json_t *export(const Run *run, const CrashWish *wish, const char *output, bool as_log,
                      GError **error)
{
    g_auto(Crash) crash = {NULL};
    g_auto(Staged) file = {NULL};

    if (!crash_open(&crash, run, wish, error) || !staged_open(&file, output, true, error) ||
        !(as_log ? log_export(crash.opened.trace, crash.opened.base, file.fd, error)
                 : image_export(crash.image, crash.opened.base->fd, file.fd, error)) ||
        !staged_finish(&file, error)) {
        return NULL;
    }
    return json_pack("{ss ss ss* ss* so sI}", "test", crash.job->test->name, "fs",
                     crash.job->profile->name, "state", crash.id, "writes",
                     as_log ? NULL : crash.writes, "output", json_valid_string(output), "disk_size",
                     (json_int_t)crash.opened.base->size);
}

json_t *export_image(const Run *run, const CrashWish *wish, const char *output, GError **error)
{
    return export(run, wish, output, false, error);
}

json_t *export_log(const Run *run, const CrashWish *wish, const char *output, GError **error)
{
    return export(run, wish, output, true, error);
}
