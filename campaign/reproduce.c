/* SPDX-License-Identifier: GPL-2.0-or-later */
#include "campaign/reproduce.h"

#include "campaign/groups.h"
#include "campaign/settings.h"
#include "common/file.h"
#include "common/text.h"
#include "formats/store-rows.h"
#include "formats/testcase-file.h"
#include "workloads/edits.h"
#include "workloads/scripts.h"

/* As for `run`, and the timeline, since a report will not have the trace. */
#define WANT_ALL (WANT_EARLY_END | WANT_CONFIRMED | WANT_STATES | WANT_TIMELINE | WANT_ALL_GUESTS)

typedef struct {
    Arena *arena;
    Store *store;
    const Testbed *bed;
    const TestCase *test;
    Group *group;
    Lead lead;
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
                                          damage_of(of), !*profile->repair});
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
    EACH(finding, made->result.findings) {
        if (signature_covers(&finding->signature, &of->lead.signature)) {
            return finding;
        }
    }
    return findings_with(made->result.findings, of->group->consequence);
}

static bool is_native(const Case *of)
{
    const Job *job = job_new(of->arena, of->test, of->bed->target, of->bed->options, NULL);

    return job && resources_backend(of->bed->resources, job) == &native_backend;
}

/* Returns false if the test shows nothing. */
static bool build(const Case *of, Reproducer *made)
{
    const Workload *workload = of->test->workload;
    const char *script = of->test->script;
    unsigned all = WANT_ALL | (of->bed->options->no_explain ? 0 : WANT_EXPLAINED);
    const Finding *finding =
        workload ? try_script(of, made, "minimised.jlang", script, WANT_WITNESSED | WANT_EARLY_END)
                 : NULL;
    Signature shrunk = of->lead.signature;

    /* It was the native kernel that has shrunk it, if there is one, and QEMU has the last word. */
    if (finding && !signature_covers(&finding->signature, &shrunk) && is_native(of)) {
        shrunk = finding->signature;
    }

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
    if (!signature_is_vague(&shrunk)) { /* that of its J-lang may differ a little */
        leads_add(of->arena, &made->result.leads, (Lead){shrunk, .message = made->message});
    }
    return finding != NULL;
}

/* It is of the signature, so that shards and later campaigns give one bug the same. */
static const char *id_of(const Case *of)
{
    Group own = *of->group;

    own.facts = of->lead.signature;
    own.target.index = 0;

    const char *key = arena_take(of->arena, group_key(&own));
    return arena_take(of->arena, g_strndup(hash_text(XXH3_128bits(key, strlen(key))).text,
                                           sizeof(WorkloadId) - 1));
}

/* Returns 1 once it is stored, 0 if it shows nothing or could not be run, and -1 on an error. */
static int add(const Case *of, bool in_any_case, GError **error)
{
    const char *id = id_of(of);
    Reproducer made = {
        of->group->target.index, id, of->group->consequence, .file = file_name(of, id),
        .command = arena_take(
            of->arena, settings_command_options(of->store->settings, of->group->target.index))};

    if (!build(of, &made) && (!in_any_case || result_has_erred(&made.result))) {
        return 0;
    }
    of->group->reproducer = id;
    return store_add_reproducer(of->store, &made, error) ? 1 : -1;
}

/* One that a profile names has its own test. With further means, a known one may be another bug. */
bool reproduce_is_needless(const Testbed *bed, const Group *group)
{
    const Resources *resources = bed->resources;

    return group->shrunk ||
           (group->waiver &&
            ((group->reproducer && !group_has_further_means(group)) ||
             (size_t)(group->waiver - resources->waivers.at) < resources->shipped_waivers));
}

void shrunk_clear(Shrunk *shrunk)
{
    g_clear_pointer(&shrunk->test, testcase_free);
    g_clear_pointer(&shrunk->smallest, testcase_free);
}

/*
 * With the waivers of known bugs in force, a new one cannot shrink into one of those. But one that
 * names operations cannot tell a drawn workload until that has shrunk, so it waits until then.
 */
static Testbed bed_for(const Testbed *bed, const Group *group)
{
    Testbed own = *bed;

    own.wants = group->waiver ? WANT_KNOWN_TOO : 0;
    own.skeleton = g_str_equal(group->skeleton, GUIDED_SKELETON) ? GUIDED_SKELETON : NULL;
    return own;
}

static TestCase *shrink(Minimiser *minimiser, const Testbed *bed, const TestCase *test, Lead *lead,
                        bool renaming)
{
    g_autofree char *script = minimise(minimiser, bed, test, lead, renaming);

    return script ? testcase_parse("smallest", "smallest.jlang", script, NULL) : NULL;
}

bool reproduce_shrink(Minimiser *minimiser, const Testbed *bed, const Group *group, Shrunk *shrunk,
                      GError **error)
{
    g_autoptr(Arena) arena = arena_new();
    Testbed own = bed_for(bed, group);
    TestCase *test = shrunk->test =
        testcase_parse(group->name, group->name, or_empty(group->script), error);

    if (!test || !job_new(arena, test, bed->target, bed->options, error)) {
        return false;
    }
    shrunk->lead.signature = group->facts;
    shrunk->smallest = test->workload ? shrink(minimiser, &own, test, &shrunk->lead, false) : NULL;
    return true;
}

/* Gives the group a stored reproducer that has shown the very signature, if there is one. */
static bool reuse(const Case *of, GError **error)
{
    Reproducers all = {0};
    Group small = *of->group;
    const Lead *shown;
    bool ok = store_reproducers(of->arena, of->store, 0, &all, error);

    small.facts = of->lead.signature;

    const Reproducer *one = group_resembles(&small, testbed_waivers(of->bed), all, &shown);
    of->group->reproducer =
        one && signature_covers(&small.facts, &shown->signature) ? one->id : NULL;
    return ok;
}

bool reproduce_make(Arena *arena, Store *store, Minimiser *minimiser, const Testbed *bed,
                    Shrunk *shrunk, bool in_any_case, Group *group, GError **error)
{
    Testbed own = bed_for(bed, group);
    Case of = {arena, store, &own, NULL, group, {.signature = shrunk->lead.signature}};
    int added = reuse(&of, error) ? group->reproducer != NULL : -1;

    if (!added && shrunk->smallest &&
        (of.test = ARENA_KEEP(arena, shrink(minimiser, &own, shrunk->smallest, &of.lead, true),
                              testcase_free))) {
        added = !reuse(&of, error) ? -1 : group->reproducer ? 1 : add(&of, false, error);
    }
    /* A workload that does not shrink cannot tell which of its means a known bug needs. */
    if (!added && (in_any_case || !group->waiver)) {
        of.test = shrunk->test;
        of.lead.signature = group->facts;
        added = add(&of, in_any_case, error);
    }
    return added >= 0 && (!added || store_attach(store, group, error));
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
