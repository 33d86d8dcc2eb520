/* SPDX-License-Identifier: GPL-2.0-or-later */
#include "campaign/reproduce.h"

#include "campaign/settings.h"
#include "common/file.h"
#include "common/text.h"
#include "formats/store-rows.h"
#include "formats/testcase-file.h"
#include "workloads/edits.h"
#include "workloads/scripts.h"
#include "workloads/simulation.h"

/* As for `run`, and the timeline, since a report will not have the trace. */
#define WANT_ALL (WANT_EARLY_END | WANT_CONFIRMED | WANT_STATES | WANT_TIMELINE | WANT_ALL_GUESTS)

typedef struct {
    Arena *arena;
    Store *store;
    const Testbed *bed;
    const TestCase *test; /* of the group's first workload */
    Group *group;
} Case;

/* "size" for durable/size; empty for a property. */
static const char *damage_of(const Case *of)
{
    Consequence consequence = of->group->consequence;

    return strchr(consequence_names[consequence], '/') ? consequence_short_name(consequence) : "";
}

static const char *file_name(const Case *of, const char *id)
{
    const KernelId *kernel = &of->bed->target->kernel;
    char *name = arena_printf(
        of->arena, "%.40s-%.40s-%s-%.8s", of->bed->target->profile->name,
        g_str_has_prefix(kernel->spec, "debian:") ? strchr(kernel->spec, ':') + 1 : kernel->release,
        consequence_short_name(of->group->consequence), id);

    return g_strcanon(name, G_CSET_a_2_z G_CSET_A_2_Z G_CSET_DIGITS "-_.", '-');
}

/* Line numbers are those of the J-lang file, and would mislead in a script. */
static const char *headline(const Case *of, const Finding *finding)
{
    const char *message = finding ? finding->message : of->group->message,
               *line = g_strrstr(message, ", line ");
    KernelId kernel = of->bed->target->kernel;

    kernel.name = kernel.release;
    return arena_printf(
        of->arena, "On %s, kernel %s, a power cut breaks '%s'.\nIt leaves %.*s%s",
        of->bed->target->profile->name, kernel_label(&kernel).text,
        finding ? property_names[finding->property] : consequence_names[of->group->consequence],
        (int)(line ? line - message : (ptrdiff_t)strlen(message)), message, line ? ")" : "");
}

static const char *xfstests_script(const Case *of, const Workload *workload, const Finding *finding)
{
    const Profile *profile =
        job_new(of->arena, of->test, of->bed->target, of->bed->options, NULL)->profile;
    const char *comment = arena_printf(
        of->arena,
        "%s\n\ndm-flakey keeps every write that has completed. If the bug needs a write "
        "to be lost\nor reordered, or an earlier power cut, this script passes and "
        "only powercut shows it.",
        headline(of, finding));
    GString *text = g_string_new(NULL);

    script_write_xfstests(text, workload,
                          &(XfstestsWish){comment, profile->type, profile->mkfs_options,
                                          profile->mount_options, finding ? finding->path : "/",
                                          damage_of(of)});
    return arena_take(of->arena, g_string_free(text, FALSE));
}

static const char *shell_script(const Case *of, const Workload *workload, const Finding *finding,
                                const Reproducer *made)
{
    g_autoptr(GString) headers = g_string_new(NULL);
    GString *text = g_string_new(NULL);

    testcase_write_headers(headers, of->test);
    script_write_test_case(text, workload,
                           arena_printf(of->arena, "%s\nRun it with powercut run %s.sh %s",
                                        headline(of, finding), made->file, made->command),
                           headers->str);
    return arena_take(of->arena, g_string_free(text, FALSE));
}

/* Sets the result of @made, and returns its finding of the group's consequence, or NULL. */
static const Finding *try_script(const Case *of, Reproducer *made, const char *path,
                                 const char *script, unsigned wants)
{
    made->result = testbed_insist(of->arena, of->bed, made->file, path, script, wants);
    return findings_with(made->result.findings, of->group->consequence);
}

/* Returns false if @workload, or the shell test where that is NULL, shows nothing. */
static bool build(const Case *of, const Workload *workload, const char *script, Reproducer *made)
{
    unsigned all = WANT_ALL | (of->bed->options->no_explain ? 0 : WANT_EXPLAINED);
    const Finding *finding =
        workload ? try_script(of, made, "minimised.jlang", script, WANT_EARLY_END) : NULL;

    made->steps = workload ? arena_take(of->arena, workload_steps(workload)) : of->group->skeleton;
    made->files.jlang = workload ? script : NULL;
    made->files.sh = workload ? shell_script(of, workload, finding, made) : script;
    made->files.xfstests = workload ? xfstests_script(of, workload, finding) : NULL;
    /* It is the shell test case that has to be confirmed. */
    finding = try_script(of, made,
                         workload ? arena_printf(of->arena, "%s.sh", made->file) : of->test->path,
                         made->files.sh, all);
    made->verified = finding != NULL;
    finding = !finding && workload ? try_script(of, made, "minimised.jlang", script, all) : finding;
    made->message = finding ? finding->message : of->group->message;
    return finding != NULL;
}

/*
 * Returns 1 once the group has @workload as its reproducer, 0 if that shows nothing or could not be
 * run, and -1 on an error of the store.
 */
static int attach(const Case *of, const Workload *workload, bool in_any_case, GError **error)
{
    const char *script =
        workload ? arena_take(of->arena, minimise_script(of->test, workload)) : of->test->script;
    const char *id =
        arena_take(of->arena, g_strndup(hash_text(XXH3_128bits(script, strlen(script))).text,
                                        sizeof(WorkloadId) - 1));
    Reproducer made = {
        of->group->target.index, id, of->group->consequence, .file = file_name(of, id),
        .command = arena_take(
            of->arena, settings_command_options(of->store->settings, of->group->target.index))};
    bool known;

    if (!store_has_reproducer(of->store, of->group, id, &known, error)) {
        return -1;
    }
    if (!known && !build(of, workload, script, &made) &&
        (!in_any_case || result_has_erred(&made.result))) {
        return 0;
    }
    of->group->reproducer = id;
    return known || store_add_reproducer(of->store, &made, error) ? 1 : -1;
}

void shrunk_clear(Shrunk *shrunk)
{
    g_clear_pointer(&shrunk->test, testcase_free);
    g_clear_pointer(&shrunk->smallest, workload_free);
    g_clear_pointer(&shrunk->cause, g_free);
}

char *reproduce_cause(const TestCase *test, const Workload *workload)
{
    g_autofree char *cause = workload_cause(workload);

    return g_strconcat(
        cause, *test->mkfs_options || *test->mount_options ? " with " : "", test->mkfs_options,
        *test->mkfs_options && *test->mount_options ? " and " : "", test->mount_options, NULL);
}

bool reproduce_shrink(Minimiser *minimiser, const Testbed *bed, const Group *group, Shrunk *shrunk,
                      GError **error)
{
    g_autoptr(Arena) arena = arena_new();
    TestCase *test = shrunk->test =
        testcase_parse(group->name, group->name, or_empty(group->script), error);

    if (!test || !job_new(arena, test, bed->target, bed->options, error)) {
        return false;
    }
    if (test->workload) {
        shrunk->smallest = minimise(minimiser, bed, test, group->consequence);
        shrunk->cause = reproduce_cause(test, shrunk->smallest ? shrunk->smallest : test->workload);

        /* So that it has the reproducer of a group which shrank to it. */
        g_string_assign(test->workload->skeleton,
                        arena_take(arena, workload_steps(test->workload)));
    }
    return true;
}

bool reproduce_make(Arena *arena, Store *store, const Testbed *bed, const Shrunk *shrunk,
                    bool in_any_case, Group *group, GError **error)
{
    Case of = {arena, store, bed, shrunk->test, group};
    int attached = shrunk->smallest ? attach(&of, shrunk->smallest, false, error) : 0;

    return (attached ? attached : attach(&of, shrunk->test->workload, in_any_case, error)) >= 0;
}

static bool write_file(const char *folder, const char *file, const char *suffix, const char *text,
                       int mode, GError **error)
{
    g_autofree char *name = g_strdelimit(g_strconcat(file, suffix, NULL), "/", '-');
    g_autofree char *path = g_build_filename(folder, name, NULL);

    return !text || (file_check_no_link(folder, error) && folder_make(folder, error) &&
                     file_create(path, text, mode, error));
}

bool reproduce_write_files(Store *store, GError **error)
{
    g_autofree char *folder = g_build_filename(store->folder, REPRODUCER_FOLDER, NULL);
    g_autoptr(Arena) arena = arena_new();
    Reproducers all = {0};
    OpenFindings open = {0};
    bool ok = store_reproducers(arena, store, 0, &all, error) &&
              store_open_findings(arena, store, &open, error);

    EACH(one, open) {
        g_autofree char *name = g_path_get_basename(or_empty(one->group.file));

        ok = ok && (one->group.status == GROUP_FIXED ||
                    write_file(folder, name, arena_printf(arena, ".%s", group_suffix(&one->group)),
                               one->group.script, 0666, error));
    }
    EACH(one, all) {
        g_autofree char *output =
            script_golden_output(arena_printf(arena, "%s.xfstests", one->file));

        ok = ok && write_file(folder, one->file, ".jlang", one->files.jlang, 0666, error) &&
             write_file(folder, one->file, ".sh", one->files.sh, 0666, error) &&
             write_file(folder, one->file, ".xfstests", one->files.xfstests, 0777, error) &&
             write_file(folder, one->file, ".xfstests.out", one->files.xfstests ? output : NULL,
                        0666, error);
    }
    return ok;
}
