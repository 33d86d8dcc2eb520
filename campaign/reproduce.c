#include "campaign/reproduce.h"

#include "campaign/recipe.h"
#include "classifier/consequence.h"
#include "classifier/findings.h"
#include "common/file.h"
#include "formats/testcase-file.h"
#include "workloads/scripts.h"
#include "workloads/simulation.h"

typedef struct {
    Store *store;
    const Bench *bench;
    const TestCase *test; /* of the group's first workload */
    const json_t *group;
    const char *consequence;
} Case;

static char *file_name(const Case *of, const char *id)
{
    const char *slash = strchr(of->consequence, '/'),
               *spec = json_text(of->bench->target->kernel, "spec");
    const char *kernel = g_str_has_prefix(spec, "debian:")
                             ? strchr(spec, ':') + 1
                             : json_text(of->bench->target->kernel, "release");
    char *name = g_strdup_printf("%.40s-%.40s-%s-%.8s", of->bench->target->profile->name, kernel,
                                 slash ? slash + 1 : of->consequence, id);

    return g_strcanon(name, G_CSET_a_2_z G_CSET_A_2_Z G_CSET_DIGITS "-_.", '-');
}

/* Line numbers are those of the J-lang file, and would mislead in a script. */
static char *headline(const Case *of, const json_t *finding)
{
    const char *message = json_text(finding, "message"), *line = g_strrstr(message, ", line ");

    return g_strdup_printf(
        "On %s, kernel %s, a power cut breaks '%s'.\nIt leaves %.*s%s",
        of->bench->target->profile->name, json_text(of->bench->target->kernel, "release"),
        json_text(finding, "property"), (int)(line ? line - message : (ptrdiff_t)strlen(message)),
        message, line ? ")" : "");
}

static json_t *xfstests_script(const Case *of, const Workload *workload, const json_t *finding)
{
    const json_t *options = of->bench->options;
    g_autoptr(Profile) for_test = profile_with_options(
        of->bench->target->profile, of->test->mkfs_options, of->test->mount_options, NULL, NULL);
    g_autoptr(Profile) profile =
        profile_with_options(for_test, json_text(options, "mkfs-options"),
                             json_text(options, "mount-options"), NULL, NULL);
    g_autofree char *first = headline(of, finding);
    g_autofree char *comment =
        g_strconcat(first,
                    "\n\ndm-flakey keeps every write that has completed. If the bug needs a write "
                    "to be lost\nor reordered, or an earlier power cut, this script passes and "
                    "only powercut shows it.",
                    NULL);
    g_autoptr(GString) text = g_string_new(NULL);
    const char *slash = strchr(of->consequence, '/');

    script_write_xfstests(text, workload,
                          &(XfstestsWish){comment, profile->mkfs_options, profile->mount_options,
                                          json_text(finding, "path"), slash ? slash + 1 : ""});
    return json_string(text->str);
}

/* Adds the scripts to @files, and returns the result of the shell test case. */
static json_t *add_scripts(const Case *of, const Workload *workload, const json_t *finding,
                           const json_t *row, json_t *files)
{
    g_autofree char *first = headline(of, finding);
    g_autofree char *comment = g_strdup_printf("%s\nRun it with powercut run %s.sh %s", first,
                                               json_text(row, "file"), json_text(row, "command"));
    g_autofree char *path = g_strconcat(json_text(row, "file"), ".sh", NULL);
    g_autoptr(GString) headers = g_string_new(NULL);
    g_autoptr(GString) text = g_string_new(NULL);

    testcase_write_headers(headers, of->test);
    script_write_test_case(text, workload, comment, headers->str);
    json_object_set_new(files, "sh", json_string(text->str));
    json_object_set_new(files, "xfstests", xfstests_script(of, workload, finding));
    return trial_insist(of->bench, json_text(row, "file"), path, text->str, TRIAL_FULL);
}

/* Fills in @row. Returns false if @workload, or the shell test where that is NULL, shows nothing.
 */
static bool build(const Case *of, const Workload *workload, json_t *row)
{
    g_autofree char *script =
        workload ? minimise_script(of->test, workload) : g_strdup(of->test->script);
    g_autofree char *steps =
        workload ? simulation_steps(workload) : g_strdup(json_text(of->group, "skeleton"));
    g_autoptr(json_t) files = json_pack("{ss}", workload ? "jlang" : "sh", script);
    /* It is the shell test case that has to be confirmed. */
    g_autoptr(json_t) result = trial_insist(of->bench, json_text(row, "file"),
                                            workload ? "minimised.jlang" : of->test->path, script,
                                            workload ? TRIAL_PROBE : TRIAL_FULL);
    json_t *finding = consequence_find(json_object_get(result, "findings"), of->consequence);
    g_autoptr(json_t) said =
        finding ? json_copy(finding)
                : json_pack("{ss ss ss}", "message", json_text(of->group, "message"), "property",
                            of->consequence, "path", "/");

    if (finding) {
        json_object_set_new(said, "message", findings_message(finding));
    }
    if (workload) {
        json_decref(result);
        result = add_scripts(of, workload, said, row, files);
    }
    finding = consequence_find(json_object_get(result, "findings"), of->consequence);
    bool verified = finding != NULL;
    if (!finding && workload) {
        json_decref(result);
        result =
            trial_insist(of->bench, json_text(row, "file"), "minimised.jlang", script, TRIAL_FULL);
        finding = consequence_find(json_object_get(result, "findings"), of->consequence);
    }
    json_object_update_new(row, json_pack("{ss ss sb sO sO}", "steps", steps, "message",
                                          json_text(finding ? finding : of->group, "message"),
                                          "verified", verified, "files", files, "result", result));
    return finding != NULL;
}

/*
 * Returns 1 once the group has @workload as its reproducer, 0 if that shows nothing or could not be
 * run, and -1 on an error of the store.
 */
static int attach(const Case *of, const Workload *workload, bool in_any_case, GError **error)
{
    g_autofree char *script =
        workload ? minimise_script(of->test, workload) : g_strdup(of->test->script);
    g_autofree char *id =
        g_strndup(hash_text(XXH3_128bits(script, strlen(script))).text, sizeof(WorkloadId) - 1);
    g_autofree char *name = file_name(of, id);
    g_autofree char *command =
        recipe_command_options(of->store->recipe, (size_t)json_int(of->group, "target"));
    g_autoptr(json_t) row = json_copy((json_t *)of->group);

    json_object_update_new(
        row, json_pack("{ss ss ss}", "reproducer", id, "file", name, "command", command));
    g_autoptr(json_t) known = store_query(of->store,
                                          "SELECT 1 FROM reproducers WHERE (target, reproducer, "
                                          "consequence) = (:target, :reproducer, :consequence)",
                                          json_incref(row), error);
    if (known && json_array_size(known) == 0) {
        if (!build(of, workload, row) &&
            (!in_any_case || trial_has_erred(json_object_get(row, "result")))) {
            return 0;
        }
        if (!store_change(
                of->store,
                "INSERT OR IGNORE INTO reproducers VALUES (:target, :reproducer, :consequence, "
                ":steps, :message, :verified, :file, :command, :files, :result)",
                json_incref(row), error)) {
            return -1;
        }
    }
    return known && store_change(of->store,
                                 "UPDATE findings SET reproducer = :reproducer WHERE (target, "
                                 "workload, consequence) = (:target, :workload, :consequence)",
                                 json_incref(row), error)
               ? 1
               : -1;
}

bool reproduce_group(Store *store, Minimiser *minimiser, const Bench *bench, const json_t *group,
                     GError **error)
{
    const char *name = json_text(group, "name");
    g_autoptr(TestCase) test = testcase_parse(name, name, json_text(group, "script"), error);
    Case of = {store, bench, test, group, json_text(group, "consequence")};

    if (!test) {
        return false;
    }
    g_autoptr(Workload) smallest =
        test->workload ? minimise(minimiser, bench, test, of.consequence) : NULL;
    if (test->workload) { /* so that it is the same reproducer as that of a group which shrank to it
                           */
        g_autofree char *steps = simulation_steps(test->workload);

        g_string_assign(test->workload->skeleton, steps);
    }
    int attached = smallest ? attach(&of, smallest, false, error) : 0;
    /* A group that is left without one is taken up again by the next block, or on resuming. */
    return (attached ? attached : attach(&of, test->workload, true, error)) >= 0;
}

bool reproduce_write_files(Store *store, GError **error)
{
    g_autofree char *folder = g_build_filename(store->folder, REPRODUCER_FOLDER, NULL);
    g_autoptr(json_t) rows = store_query(store,
                                         "SELECT DISTINCT file, files_json FROM groups JOIN "
                                         "reproducers USING (target, reproducer, consequence)",
                                         NULL, error);
    const json_t *row, *text;
    const char *suffix;
    size_t index;

    json_array_foreach(rows, index, row) {
        json_object_foreach(json_object_get(row, "files"), suffix, text) {
            g_autofree char *name =
                g_strdelimit(g_strconcat(json_text(row, "file"), ".", suffix, NULL), "/", '-');
            g_autofree char *path = g_build_filename(folder, name, NULL);

            if (!file_check_no_link(folder, error) || !folder_make(folder, error) ||
                !file_create(path, json_is_string(text) ? json_string_value(text) : "",
                             g_str_equal(suffix, "xfstests") ? 0777 : 0666, error)) {
                return false;
            }
        }
    }
    return rows != NULL;
}
