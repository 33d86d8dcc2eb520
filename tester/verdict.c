/* SPDX-License-Identifier: GPL-2.0-or-later */
#include "tester/verdict.h"

#include "common/text.h"
#include "formats/canonical.h"
#include "vm/actions.h"

#define MAX_DUMP_LOG 65536
#define MAX_LINES 200

/* What the failure of each step breaks. */
static const Property at_stake[STEP_HOST] = {
    [STEP_PREPARE] = PROPERTY_COUNT,        [STEP_REPAIR] = PROPERTY_CONSISTENT,
    [STEP_MOUNT] = PROPERTY_MOUNTABLE,      [STEP_DUMP] = PROPERTY_CONSISTENT,
    [STEP_CHECK] = PROPERTY_CHECK,          [STEP_OUTCOME] = PROPERTY_CHECK,
    [STEP_WRITECHECK] = PROPERTY_WRITEABLE, [STEP_UNMOUNT] = PROPERTY_WRITEABLE,
    [STEP_FSCK] = PROPERTY_CONSISTENT,      [STEP_EMPTY] = PROPERTY_WRITEABLE,
};

typedef struct {
    Arena *arena;
    Observation *observation;
} Verdict;

Step verdict_step(const Action *action)
{
    Step step = STEP_EMPTY;

    while (step && !g_str_equal(action->name, step_names[step]) &&
           !g_str_equal(action->name, ACTIONS_DETACH)) {
        step--;
    }
    return step;
}

/* There is none if @found is NULL. */
static void set_broken(Verdict verdict, Property property, const char *path, const char *found)
{
    const Complaint **place = &verdict.observation->broken.of[property];
    Complaint *complaint = (Complaint *)*place;

    if (found && !complaint) {
        *place =
            ARENA_NEW(verdict.arena, Complaint, path, .found = arena_text(verdict.arena, found));
    } else if (found && complaint->more.count <= MAX_LINES &&
               !g_str_equal(found, complaint->found)) {
        texts_add_new(verdict.arena, &complaint->more,
                      complaint->more.count < MAX_LINES ? arena_text(verdict.arena, found)
                                                        : "and more");
    }
}

static bool is_full(const Complaint *complaint)
{
    return complaint && complaint->more.count > MAX_LINES;
}

/* Adds each match of @pattern, after @start. Returns whether there is any. */
static bool add_matches(Verdict verdict, const char *start, const GRegex *pattern,
                        const char *output)
{
    g_autoptr(GMatchInfo) match = NULL;
    bool any = pattern && g_regex_match(pattern, output, 0, &match);

    /* Each search takes time in proportion to the whole output. */
    for (bool more = any; more && !is_full(verdict.observation->broken.of[PROPERTY_CONSISTENT]);
         more = g_match_info_next(match, NULL)) {
        g_autofree char *line = g_strstrip(g_match_info_fetch(match, 0));
        g_autofree char *found = g_strconcat(start, ": ", line, NULL);

        set_broken(verdict, PROPERTY_CONSISTENT, "/", found);
    }
    return any;
}

/* Adds all that says that @action has failed. */
static void add_failures(Verdict verdict, Property property, const Action *action,
                         const Profile *profile)
{
    bool is_fsck = verdict_step(action) == STEP_FSCK,
         is_repair = verdict_step(action) == STEP_REPAIR;
    const char *const *accepted =
        (const char *const *)(is_fsck ? profile->fsck_ok : profile->repair_ok);
    const GRegex *complaint = is_fsck ? profile->fsck_complaint : NULL;
    g_autofree char *start = g_strdup_printf("%s exits with %u", action->name, action->status);
    g_autofree char *found = NULL;

    if (!action->ended || action->status == STATUS_TIMEOUT) {
        found = g_strdup_printf("%s did not end", action->name);
    } else if (is_fsck || is_repair ? g_strv_contains(accepted, strrchr(start, ' ') + 1)
                                    : !action->status) {
        add_matches(verdict, "fsck", complaint, action->output);
    } else if (action->type != ACTION_RUN && action->type != ACTION_SERVE) {
        found = g_strndup(action->output, strcspn(action->output, "\n"));
    } else if (!add_matches(verdict, start, complaint, action->output) &&
               !add_matches(verdict, start, is_fsck || is_repair ? profile->fsck_reason : NULL,
                            action->output)) {
        g_autofree char *last = text_last_lines(action->output, 1);

        found = g_strconcat(start, *last ? ": " : "", last, NULL);
    }
    set_broken(verdict, property, "/", found);
}

static void add_log(Verdict verdict, Step step, const char *text)
{
    const char **log = &verdict.observation->logs.of[step];

    if (text && *text) {
        *log = arena_take(verdict.arena, g_strconcat(or_empty(*log), text, NULL));
    }
}

static void add_problem(Verdict verdict, Property property, const char *path, const char *found)
{
    g_autofree char *line = g_strdup_printf("%s: %s\n", path, found);

    set_broken(verdict, property, path, found);
    if (strlen(or_empty(verdict.observation->logs.of[STEP_DUMP])) < MAX_DUMP_LOG) {
        add_log(verdict, STEP_DUMP, line);
    }
}

/* Exit statuses do not tell: for bad arguments xfs_repair and fsck.f2fs give 1, and btrfs 0. */
static bool refuses_its_arguments(const Action *action)
{
    static GRegex *usage;

    if (g_once_init_enter(&usage)) {
        g_once_init_leave(
            &usage,
            g_regex_new("\\A(.*\\n){0,3}[Uu]sage: |\\A[\\w. ]+: (invalid|unrecognized) option ", 0,
                        0, NULL));
    }
    return g_regex_match(usage, action->output, 0, NULL);
}

static bool judge_action(const Action *action, const Profile *profile, Verdict verdict,
                         GError **error)
{
    Property property = at_stake[verdict_step(action)];
    bool is_tool = action->type == ACTION_RUN && property == PROPERTY_CONSISTENT;

    if (action->ended &&
        ((property == PROPERTY_COUNT && action->status) || (is_tool && action->status == 127))) {
        g_autofree char *said = text_last_lines(action->output, 2);

        return fail_tool(error, "%s failed in the guest: %s", action->name, said);
    }
    if (is_tool && refuses_its_arguments(action)) {
        return fail_input(error, "profile %s: correct the arguments of '%s', which says: %.*s",
                          profile->name, action->name, (int)strcspn(action->output, "\n"),
                          action->output);
    }
    if (property == PROPERTY_COUNT) {
        return true;
    }
    if (action->began) {
        add_failures(verdict, property, action, profile);
    } else if (verdict.observation->broken.of[PROPERTY_MOUNTABLE]) {
        set_broken(verdict, property, "/", "it does not mount");
    } else if (property == PROPERTY_CHECK) {
        set_broken(verdict, property, "/", "the examination ended before the check");
    }
    return true;
}

static void judge_stale_data(Verdict verdict)
{
    EACH(entry, verdict.observation->tree) {
        if (entry->is_stale) {
            add_problem(verdict, PROPERTY_NO_STALE_DATA, entry->path,
                        arena_printf(verdict.arena,
                                     "from byte %" G_GINT64_FORMAT
                                     " on it shows what was in the free space",
                                     entry->stale_at));
        }
    }
}

/* Returns what the test's `outcome` printed, or NULL. */
static const char *judge_outcome(const Request *request, const TestCase *test, Verdict verdict)
{
    for (unsigned i = 0; i < request->actions->len; i++) {
        const Action *action = request->actions->pdata[i];

        if (verdict_step(action) == STEP_OUTCOME && action->ended && !action->status) {
            g_auto(GStrv) words = g_regex_split_simple("\\s+", action->output, 0, 0);
            g_autofree char *outcome = g_strstrip(g_strjoinv(" ", words));
            g_autofree char *found = g_strdup_printf("the outcome '%s' is forbidden", outcome);

            if (!g_strv_contains((const char *const *)test->outcomes, outcome)) {
                set_broken(verdict, PROPERTY_CHECK, "/", found);
            }
            return arena_text(verdict.arena, outcome);
        }
    }
    return NULL;
}

bool verdict_of(Arena *arena, const Request *request, const Profile *profile, const TestCase *test,
                DumpProblems problems, Observation *observation, bool *healthy, GError **error)
{
    g_autofree char *trouble = actions_kernel_trouble(request);
    Texts complaints = actions_kernel_complaints(arena, request, profile);
    Verdict verdict = {arena, observation};
    bool unmounted = true;

    EACH(problem, problems) {
        add_problem(verdict, PROPERTY_CONSISTENT, problem->path, problem->found);
    }
    for (unsigned i = 0; i < request->actions->len; i++) {
        const Action *action = request->actions->pdata[i];

        if (!judge_action(action, profile, verdict, error)) {
            return false;
        }
        add_log(verdict, verdict_step(action), action->output);
        unmounted &=
            (action->type != ACTION_UNMOUNT && !g_str_equal(action->name, ACTIONS_DETACH)) ||
            action->status == 0;
    }
    set_broken(verdict, PROPERTY_KERNEL_CLEAN, "/", trouble);
    EACH(complaint, complaints) {
        set_broken(verdict, PROPERTY_KERNEL_CLEAN, "/", *complaint);
    }
    add_log(verdict, STEP_KERNEL, request->kernel_log);
    *healthy = unmounted && !trouble;
    judge_stale_data(verdict);
    observation->outcome = judge_outcome(request, test, verdict);
    observation_identify(arena, observation);
    return true;
}
