/* SPDX-License-Identifier: GPL-2.0-or-later */
#include "cli/mail.h"

#include "campaign/settings.h"
#include "cli/crash.h"
#include "cli/output.h"
#include "common/text.h"
#include "formats/bundle.h"
#include "formats/records.h"
#include "formats/store-rows.h"
#include "formats/testcase-file.h"
#include "report/mail.h"
#include "report/replay.h"
#include "resources/consent.h"
#include "workloads/scripts.h"

#define MAIL_FOLDER "mail"

typedef struct {
    Arena *arena;
    const char *folder;
    const char *source;
    const Options *given;
    Texts written;
    Texts told; /* each signature and each state that has had its mail */
} Outbox;

/* Another bug or test gets another name, so that a text which was edited need never be replaced. */
static const char *name_of(Arena *arena, const Letter *letter)
{
    const char *text =
        arena_printf(arena, "%s\n%s\n%s\n%s",
                     arena_take(arena, signature_text(&letter->finding->signature, false)),
                     kernel_label(&letter->job->kernel).text, or_empty(letter->result->command),
                     letter->job->test->script);

    return g_strcanon(arena_printf(arena, "%.40s-%s-%.8s", letter->job->profile->name,
                                   consequence_short_name(letter->finding->consequence),
                                   hash_text(XXH3_128bits(text, strlen(text))).text),
                      G_CSET_a_2_z G_CSET_A_2_Z G_CSET_DIGITS "-_", '_');
}

/* A command, a C file and an xfstest have a script that powercut has made up. */
static const char *test_file_of(Arena *arena, const Job *job)
{
    const char *name = arena_take(arena, g_path_get_basename(job->test->path));

    return !job->test->command && !job->options.imported && !g_str_equal(name, MAIL_SCRIPT) &&
                   (g_str_has_suffix(name, ".sh") || g_str_has_suffix(name, ".jlang"))
               ? name
               : NULL;
}

static bool write_attachment(const Outbox *box, const Run *run, const Letter *letter,
                             const char *xfstest, GError **error)
{
    g_auto(OpenCrash) crash = {0};
    const Profile *profile = letter->job->profile;
    const char *name = letter->attachment;
    Arena *arena = box->arena;
    BundleFiles files = {0};

    if (!crash_open_one(&crash, run, letter->job, &letter->result->plan, &letter->finding->crash,
                        error)) {
        return false;
    }

    const Base *base = crash.job.records.recording.base;
    g_auto(Fd) disk = file_anonymous(base->size, error);
    uint64_t size = base->size / profile->drives;

    LIST_ADD(arena, files,
             {arena_printf(arena, "%s/" MAIL_SCRIPT, name),
              .text = arena_take(arena, replay_script(profile, base->volume, letter->finding))});
    for (unsigned i = 0; i < profile->drives; i++) {
        LIST_ADD(
            arena, files,
            {arena_printf(arena, "%s/" REPLAY_IMAGE, name, i + 1), NULL, disk, {i * size, size}});
    }
    if (letter->test_file) {
        LIST_ADD(arena, files,
                 {arena_printf(arena, "%s/%s", name, letter->test_file),
                  .text = letter->job->test->script});
    }
    LIST_ADD(arena, files,
             {arena_printf(arena, "%s/" MAIL_LOGS, name),
              .text = arena_take(arena, mail_logs(letter->finding))});
    EACH(source, letter->sources) {
        LIST_ADD(arena, files,
                 {arena_printf(arena, "%s/%s", name, source->key), .text = source->value});
    }
    if (xfstest) {
        LIST_ADD(arena, files, {arena_printf(arena, "%s/" MAIL_XFSTEST, name), .text = xfstest});
        LIST_ADD(arena, files,
                 {arena_printf(arena, "%s/" MAIL_XFSTEST ".out", name),
                  .text = arena_take(arena, script_golden_output(MAIL_XFSTEST))});
    }
    return disk >= 0 && image_export(crash.image, base->fd, disk, error) &&
           bundle_write(arena_printf(arena, "%s/%s.tar.xz", box->folder, name), files, error);
}

/* One bug may break several things in a state, and show in several tests. */
static bool is_news(Outbox *box, const Letter *letter)
{
    const Job *job = letter->job;
    const Finding *finding = letter->finding;
    Arena *arena = box->arena;
    const char *state = arena_printf(arena, "%s\n%s", job->folder, finding->state);
    const char *bug =
        arena_printf(arena, "%s\n%s\n%s\n%s", job->profile->name, kernel_label(&job->kernel).text,
                     arena_take(arena, signature_text(&finding->signature, false)),
                     signature_is_vague(&finding->signature) || finding->property == PROPERTY_CHECK
                         ? job->test->script
                         : "");
    bool news = !texts_have(box->told, state) && !texts_have(box->told, bug);

    LIST_ADD(arena, box->told, state);
    LIST_ADD(arena, box->told, bug);
    return news;
}

static bool post(Outbox *box, const Run *run, Letter letter, const char *xfstest, GError **error)
{
    if (!is_news(box, &letter)) {
        return true;
    }

    const char *name = name_of(box->arena, &letter);
    const char *path = arena_printf(box->arena, "%s/%s.txt", box->folder, name);

    /* Its script puts the image on loop devices, which stand for no other medium. */
    letter.attachment =
        *letter.finding->state && letter.job->profile->medium == MEDIUM_NVME ? name : NULL;
    letter.sources = compiled_stored_sources(box->arena, letter.job);
    letter.has_xfstest = xfstest != NULL;
    letter.test_file = letter.attachment ? test_file_of(box->arena, letter.job) : NULL;
    texts_add_new(box->arena, &box->written, path);
    return file_check_no_link(box->folder, error) && folder_make(box->folder, error) &&
           (!letter.attachment || write_attachment(box, run, &letter, xfstest, error)) &&
           file_create(path, arena_take(box->arena, mail_text(&letter)), 0666, error);
}

/* At most one for each consequence of a job. */
static bool post_run(Outbox *box, const char *folder, const Options *options, GError **error)
{
    g_autoptr(Run) run = run_open(folder, options, false, error);
    bool ok = run != NULL;

    for (size_t i = 0; ok && i < run->jobs.count; i++) {
        g_autoptr(Arena) arena = arena_new();
        Result result = {0};

        ok = result_load(arena, run->jobs.at[i], false, &result, error);
        EACH(finding, result.findings) {
            ok = ok && (finding != findings_with(result.findings, finding->consequence) ||
                        post(box, run, (Letter){run->jobs.at[i], &result, .finding = finding}, NULL,
                             error));
        }
    }
    return ok;
}

/* A campaign keeps no trace, so the reproducer runs once more for its image. */
static bool post_reproducer(Outbox *box, const Reproducer *one, const Target *target,
                            Options options, GError **error)
{
    bool in_shell = one->verified || !one->files.jlang;
    const char *path = arena_printf(box->arena, "%s.%s", one->file, in_shell ? "sh" : "jlang");
    g_autoptr(TempDir) scratch = temp_dir_new(g_get_tmp_dir(), error);
    g_autoptr(TestCase) test =
        scratch ? testcase_parse(path, path, or_empty(in_shell ? one->files.sh : one->files.jlang),
                                 error)
                : NULL;

    options.out = scratch;

    g_autoptr(Run) run =
        test && consent_check(box->source, &options, target->profile, test, box->given, error) &&
                consent_check_file(box->source, options.base, box->given, error)
            ? run_create_on(g_steal_pointer(&test), target, &options, error)
            : NULL;

    if (!run) {
        return false;
    }
    run->wants |= WANT_EARLY_END;
    run_advance(run, STAGE_TRACE, STAGE_CLASSIFY, NULL);

    const Result *result = run->results.at;
    const Finding *finding = findings_with(result->findings, one->consequence);

    if (!finding) {
        output_error(arena_printf(box->arena,
                                  "%s: gets no mail, since it has not shown %s again%s%s", path,
                                  consequence_names[one->consequence], result->reason ? ": " : "",
                                  or_empty(result->reason)));
    }
    return !finding || post(box, run, (Letter){*run->jobs.at, result, .finding = finding},
                            one->files.xfstests, error);
}

static bool post_campaign(Outbox *box, const char *folder, const Options *options, GError **error)
{
    g_autoptr(Store) store = store_open(folder, false, error);
    Reproducers all = {0};
    Targets targets = {0};
    bool ok = store && store_reproducers(box->arena, store, 0, &all, error) &&
              (!all.count || settings_stored_targets(box->arena, store->settings, &targets, error));

    EACH(one, all) {
        Options again = ok ? store->settings->options : *options;

        again.plugin = options->plugin;
        ok = ok && (one->target >= targets.count ||
                    post_reproducer(box, one, &targets.at[one->target], again, error));
    }
    return ok;
}

bool mail_report(const char *folder, const Options *options, GError **error)
{
    g_autoptr(Arena) arena = arena_new();
    Outbox box = {arena, .source = folder, .given = options,
                  .folder = options->output
                                ? options->output
                                : arena_take(arena, g_build_filename(folder, MAIL_FOLDER, NULL))};

    if (!(folder_holds_campaign(folder) ? post_campaign : post_run)(&box, folder, options, error)) {
        return false;
    }
    if (options->json && box.written.count) {
        output_path(box.folder, options);
    }
    for (size_t i = 0; !options->json && i < box.written.count; i++) {
        output_path(box.written.at[i], options);
    }
    return box.written.count ||
           fail_input(error,
                      "%s: has no finding to write about; 'powercut report %s' shows what it has",
                      folder, folder);
}
