#include "tester/verdict.h"

#include "common/text.h"
#include "vm/actions.h"

#define MAX_DUMP_LOG 65536

/* What the failure of each step breaks. */
static const struct {
    const char *step;
    Property property;
} steps[] = {
    {STEP_REPAIR, PROPERTY_CONSISTENT}, {STEP_MOUNT, PROPERTY_MOUNTABLE},
    {STEP_DUMP, PROPERTY_CONSISTENT},   {STEP_CHECK, PROPERTY_CHECK},
    {STEP_OUTCOME, PROPERTY_CHECK},     {STEP_WRITECHECK, PROPERTY_WRITEABLE},
    {STEP_UNMOUNT, PROPERTY_WRITEABLE}, {STEP_FSCK, PROPERTY_CONSISTENT},
    {STEP_EMPTY, PROPERTY_WRITEABLE},
};

static Property property_of(const Action *action)
{
    for (size_t i = 0; i < G_N_ELEMENTS(steps); i++) {
        if (g_str_equal(action->name, steps[i].step)) {
            return steps[i].property;
        }
    }
    return PROPERTY_COUNT;
}

/* Keeps the first reason for each property. */
static void set_broken(json_t *broken, Property property, const char *path, const char *found)
{
    if (!json_object_get(broken, properties[property].name)) {
        json_object_set_new(broken, properties[property].name,
                            json_pack("{ss ss}", "path", path, "found", found));
    }
}

static char *first_match(const GRegex *pattern, const char *output)
{
    g_autoptr(GMatchInfo) match = NULL;

    if (!pattern || !g_regex_match(pattern, output, 0, &match)) {
        return NULL;
    }
    return g_strstrip(g_match_info_fetch(match, 0));
}

/* Returns why an action failed, or NULL. */
static char *failure_of(const Action *action, const Profile *profile)
{
    bool is_fsck = g_str_equal(action->name, STEP_FSCK),
         is_repair = g_str_equal(action->name, STEP_REPAIR);
    const char *const *accepted =
        (const char *const *)(is_fsck ? profile->fsck_ok : profile->repair_ok);
    g_autofree char *status = g_strdup_printf("%u", action->status);
    g_autofree char *complaint =
        is_fsck ? first_match(profile->fsck_complaint, action->output) : NULL;

    if (!action->ended || action->status == STATUS_TIMEOUT) {
        return g_strdup_printf("%s did not end", action->name);
    }
    if (is_fsck || is_repair ? g_strv_contains(accepted, status) : action->status == 0) {
        return complaint ? g_strdup_printf("fsck: %s", complaint) : NULL;
    }
    if (action->type != ACTION_RUN && action->type != ACTION_SERVE) {
        return g_strndup(action->output, strcspn(action->output, "\n"));
    }
    g_autofree char *reason =
        is_fsck || is_repair ? first_match(profile->fsck_reason, action->output) : NULL;
    g_autofree char *last = text_last_lines(action->output, 1);
    const char *said = complaint ? complaint : reason ? reason : last;
    return g_strdup_printf("%s exits with %s%s%s", action->name, status, *said ? ": " : "", said);
}

static void add_log(json_t *logs, const char *name, const char *text)
{
    if (*text) {
        json_object_set_new(logs, name, json_sprintf("%s%s", json_text(logs, name), text));
    }
}

static void add_problem(json_t *broken, json_t *logs, Property property, const char *path,
                        const char *found)
{
    g_autofree char *line = g_strdup_printf("%s: %s\n", path, found);

    set_broken(broken, property, path, found);
    if (strlen(json_text(logs, STEP_DUMP)) < MAX_DUMP_LOG) {
        add_log(logs, STEP_DUMP, line);
    }
}

/* Exit statuses do not tell: for bad arguments xfs_repair and fsck.f2fs give 1, and btrfs 0. */
static bool refuses_its_arguments(const Action *action)
{
    static GRegex *usage;

    if (g_once_init_enter(&usage)) {
        g_once_init_leave(&usage, g_regex_new("\\A(.*\\n){0,3}[Uu]sage: ", 0, 0, NULL));
    }
    return g_regex_match(usage, action->output, 0, NULL);
}

static bool judge_action(const Action *action, const Profile *profile, json_t *broken,
                         GError **error)
{
    Property property = property_of(action);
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
        g_autofree char *failure = failure_of(action, profile);

        if (failure) {
            set_broken(broken, property, "/", failure);
        }
    } else if (json_object_get(broken, properties[PROPERTY_MOUNTABLE].name)) {
        set_broken(broken, property, "/", "it does not mount");
    } else if (property == PROPERTY_CHECK) {
        set_broken(broken, property, "/", "the examination ended before the check");
    }
    return true;
}

static void judge_stale_data(const json_t *tree, json_t *broken, json_t *logs)
{
    const json_t *entry;
    size_t index;

    json_array_foreach(tree, index, entry) {
        if (json_object_get(entry, "stale_at")) {
            g_autofree char *found = g_strdup_printf("from byte %" G_GINT64_FORMAT
                                                     " on it shows what was in the free space",
                                                     json_int(entry, "stale_at"));

            add_problem(broken, logs, PROPERTY_NO_STALE_DATA, json_text(entry, "path"), found);
        }
    }
}

/* Returns what the test's `outcome` printed, or NULL. */
static json_t *judge_outcome(const Request *request, const TestCase *test, json_t *broken)
{
    for (unsigned i = 0; i < request->actions->len; i++) {
        const Action *action = request->actions->pdata[i];

        if (g_str_equal(action->name, STEP_OUTCOME) && action->ended && !action->status) {
            g_auto(GStrv) words = g_regex_split_simple("\\s+", action->output, 0, 0);
            g_autofree char *outcome = g_strstrip(g_strjoinv(" ", words));
            g_autofree char *found = g_strdup_printf("the outcome '%s' is forbidden", outcome);

            if (!g_strv_contains((const char *const *)test->outcomes, outcome)) {
                set_broken(broken, PROPERTY_CHECK, "/", found);
            }
            return json_string(outcome);
        }
    }
    return NULL;
}

json_t *verdict_of(const Request *request, const Profile *profile, const TestCase *test,
                   json_t *tree, const json_t *problems, bool *healthy, GError **error)
{
    g_autoptr(json_t) broken = json_object();
    g_autoptr(json_t) logs = json_object();
    g_autofree char *trouble = actions_kernel_trouble(request);
    g_autofree char *complaint = actions_kernel_complaint(request, profile);
    bool unmounted = true;
    const json_t *problem;
    size_t index;

    json_array_foreach(problems, index, problem) {
        add_problem(broken, logs, PROPERTY_CONSISTENT, json_text(problem, "path"),
                    json_text(problem, "found"));
    }
    for (unsigned i = 0; i < request->actions->len; i++) {
        const Action *action = request->actions->pdata[i];

        if (!judge_action(action, profile, broken, error)) {
            return NULL;
        }
        add_log(logs, action->name, action->output);
        unmounted &= action->type != ACTION_UNMOUNT || action->status == 0;
    }
    if (trouble || complaint) {
        set_broken(broken, PROPERTY_KERNEL_CLEAN, "/", trouble ? trouble : complaint);
    }
    add_log(logs, "kernel", request->kernel_log);
    *healthy = unmounted && !trouble;
    judge_stale_data(tree, broken, logs);
    return json_pack("{so* sO sO sO}", "outcome", judge_outcome(request, test, broken), "tree",
                     tree, "broken", broken, "logs", logs);
}
