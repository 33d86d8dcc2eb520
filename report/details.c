/* SPDX-License-Identifier: GPL-2.0-or-later */
#include "report/details.h"

#include "common/text.h"
#include "report/changes.h"
#include "waivers/waivers.h"

#include <inttypes.h>

#define MAX_STATES 8
#define MAX_CHANGES 8
#define MAX_LOG_LINES 12

const char *details_harmless(const Result *result)
{
    return result->waived.count ? "broken, but waived or not promised" : "broken, but not promised";
}

char *details_property_list(PropertySet set)
{
    GString *names = g_string_new(NULL);

    for (int i = -1; (i = g_bit_nth_lsf(set, i)) >= 0;) {
        g_string_append_printf(names, "%s%s", names->len ? ", " : "", property_names[i]);
    }
    return g_string_free(names, FALSE);
}

static void write_covered(Page *page, const Result *result)
{
    const Covered *covered = &result->covered;
    bool in_part = covered->whole.tears.coverage == COVERAGE_EXHAUSTIVE && !result->exhaustive;
    Style style = result->exhaustive ? STYLE_PLAIN : STYLE_NOTE;

    page_line(page, style, "  covered (%s): %severy image%s%s",
              in_part ? "in part" : coverage_names[result->coverage],
              result->exhaustive ? "" : "not ",
              result->plan.crash_points == CRASH_AT_CHECKPOINTS ? ", at checkpoints only" : "",
              result->timers && result->timers->traced < result->timers->wanted
                  ? ", and a sample of the timers; --timers all has more"
                  : "");
    page_line(page, style, "      whole writes: %s", covered->whole.text);
    page_add(page, style, "      torn writes");
    if (covered->torn.tears.size) {
        page_add(page, style, ", at each %" PRIu64 " bytes", covered->torn.tears.size);
    }
    page_line(page, style, ": %s", covered->torn.text);
}

static void write_branches(Page *page, const char *name, const BranchCounts *counts)
{
    if (counts) {
        page_line(page, counts->exhausted < counts->wanted ? STYLE_NOTE : STYLE_PLAIN,
                  "    %s: %" PRIu64 " of %" PRIu64 " traced, and every image covered of %" PRIu64
                  "; %s images, %" PRIu64 " examined",
                  name, counts->traced, counts->wanted, counts->exhausted,
                  count_text(counts->images).text, counts->examined);
    }
}

/* Their states are among the result's. */
static ImageCounts with_other_timings(const Result *result)
{
    const BranchCounts *others[] = {result->timers, result->reorderings};
    ImageCounts all = result->images;

    for (size_t i = 0; i < G_N_ELEMENTS(others); i++) {
        all.distinct += others[i] ? others[i]->images : 0;
        all.examined += others[i] ? others[i]->examined : 0;
        all.possible = others[i] ? 0 : all.possible;
    }
    return all;
}

void details_write_overview(Page *page, const Result *result)
{
    ImageCounts all = with_other_timings(result), *images = &all;
    g_autofree char *holds =
        details_property_list(result->properties.judged & ~result->properties.broken);
    g_autofree char *broken = details_property_list(result->properties.broken);

    page_add(page, STYLE_PLAIN, "  %zu state%s from %s crash image%s", result->states.count,
             plural((double)result->states.count), count_text(images->distinct).text,
             plural(images->distinct));
    if (!result->exhaustive && images->possible) {
        page_add(page, STYLE_PLAIN, " of %s", count_text(images->possible).text);
    }
    page_add(page, STYLE_PLAIN, ", %" PRIu64 " examined in %.1f s", images->examined,
             result->timers || result->reorderings ? result->seconds.total - result->seconds.trace
                                                   : result->seconds.examine);
    if (images->under_kvm) {
        page_add(page, STYLE_PLAIN, ", %" PRIu64 " of them under KVM", images->under_kvm);
    }
    if (images->native) {
        page_add(page, STYLE_PLAIN,
                 result->traced == TRACED_NATIVELY ? ", all natively"
                                                   : " natively, from QEMU's trace");
    }
    page_break(page);
    write_covered(page, result);
    write_branches(page, "timers", result->timers);
    write_branches(page, "reordering drive", result->reorderings);
    write_branches(page, "I/O errors", result->failures);
    write_branches(page, "recoveries", result->recoveries);
    if (result->recovered_by) {
        page_line(page, STYLE_PLAIN, "  recovered by another kernel: %s", result->recovered_by);
    }
    EACH(race, result->races) {
        page_line(page, STYLE_PLAIN, "  race: %s", *race);
    }
    if (*holds) {
        page_line(page, STYLE_PLAIN, "  holds: %s", holds);
    }
    if (*broken) {
        page_line(page, STYLE_NOTE, "  %s: %s",
                  result->status == STATUS_PASS && !result->leads.count ? details_harmless(result)
                                                                        : "broken",
                  broken);
    }
    details_write_outcomes(page, result);
    if (result->output) {
        g_autofree char *end = text_last_lines(result->output, MAX_LOG_LINES);

        page_quote(page, "  output: ", end, MAX_LOG_LINES);
    }
}

void details_write_unjudged(Page *page, Results results)
{
    g_autoptr(Arena) arena = arena_new();
    WaivedList all = {0};
    Texts said = {0};

    EACH(result, results) {
        EACH(waived, result->waived) {
            texts_add_new(arena, &said, waived_text(arena, waived));
            waived_add(arena, &all, *waived);
        }
        EACH(text, result->unjudged) {
            if (texts_add_new(arena, &said, *text)) {
                page_line(page, STYLE_NOTE, "Not judged: %s.", *text);
            }
        }
    }
    EACH(waived, all) {
        page_line(page, waived->by_design ? STYLE_NOTE : STYLE_BAD, "%s: %s.",
                  waived->by_design ? "Not judged" : "Known bug", waived_text(arena, waived));
    }
}

void details_write_outcomes(Page *page, const Result *result)
{
    static const char *const labels[] = {"outcomes seen", "allowed, not seen",
                                         "forbidden, yet seen"};

    for (size_t kind = 0; kind < G_N_ELEMENTS(labels); kind++) {
        g_autoptr(GString) names = g_string_new(NULL);

        EACH(outcome, result->outcomes) {
            if (kind == (!outcome->allowed ? 2U : !outcome->seen)) {
                g_string_append_printf(names, "%s%s", names->len ? ", " : "", outcome->outcome);
            }
        }
        if (names->len) {
            page_line(page, kind == 2 ? STYLE_BAD : STYLE_PLAIN, "  %s: %s", labels[kind],
                      names->str);
        }
    }
}

static void write_state(Page *page, const State *state, bool verbose, GHashTable *shown)
{
    g_autofree char *broken = details_property_list(state->broken);

    page_add(page, STYLE_PLAIN, "  state %s  %s image%s", state->id, count_text(state->images).text,
             plural(state->images));
    if (state->role != ROLE_OTHER) {
        page_add(page, STYLE_PLAIN, ", as %s the test", role_names[state->role]);
    }
    if (*broken) {
        page_add(page, STYLE_NOTE, ", breaks %s", broken);
    }
    page_break(page);
    changes_write(page, state, verbose ? SIZE_MAX : MAX_CHANGES, shown);
    page_quote(page, "      repair: ", verbose ? or_empty(state->logs.of[STEP_REPAIR]) : "",
               G_MAXUINT);
}

bool details_has_finding(const Result *result, const State *state)
{
    EACH(finding, result->findings) {
        if (g_str_equal(finding->state, state->id)) {
            return true;
        }
    }
    return false;
}

static void write_states(Page *page, const Result *result, bool verbose)
{
    g_autoptr(GHashTable) shown = changes_shown_new();
    size_t hidden = 0;

    EACH(state, result->states) {
        if (verbose || state - result->states.at < MAX_STATES ||
            details_has_finding(result, state)) {
            write_state(page, state, verbose, shown);
        } else {
            hidden++;
        }
    }
    if (hidden) {
        page_line(page, STYLE_PLAIN, "  (%zu more state%s: --verbose shows all)", hidden,
                  plural((double)hidden));
    }
}

/* A job that has no command of its own is always kept. */
char *details_commands(const Result *result, const char *state, const View *view)
{
    g_autofree char *path = g_strconcat(view->folder && *view->folder == '-' ? "./" : "",
                                        view->folder ? view->folder : "repro", NULL);
    g_autofree char *folder = text_typed_word(path), *test = text_typed_word(result->test),
                    *fs = text_typed_word(result->fs);
    g_autofree char *named = text_typed_word(or_empty(result->recovered_by)),
                    *kernel = g_strconcat(result->recovered_by ? " --kernel " : "",
                                          result->recovered_by ? named : "", NULL);
    GString *text = g_string_new("reproduce: ");

    if (result->command) {
        const char *dashes = strstr(result->command, " -- ");
        int length = (int)(dashes ? (size_t)(dashes - result->command) : strlen(result->command));

        g_string_append_printf(text, "%.*s%s%s", length, result->command,
                               view->folder ? "" : " --out repro", or_empty(dashes));
    } else {
        g_string_append_printf(text, "powercut test %s%s && powercut classify %s", folder, kernel,
                               folder);
    }
    if (!*state) {
        return g_string_free(text, FALSE);
    }
    g_string_append_printf(text, "\nopen its image: powercut shell %s --state %s%s", folder, state,
                           kernel);
    if (result->command &&
        (strstr(result->command, " --host-root") || strstr(result->command, " --root "))) {
        g_string_append(text, " --host-root");
    }
    if (view->folder && view->several) {
        g_string_append_printf(text, " --test%c%s --fs%c%s", *test == '-' ? '=' : ' ', test,
                               *fs == '-' ? '=' : ' ', fs);
    }
    return g_string_free(text, FALSE);
}

static void append_writes(GString *text, const char *writes, int width)
{
    g_string_append_printf(text, "%.*s%s\n", width, *writes ? writes : "none",
                           strlen(writes) > (size_t)width ? "..." : "");
}

char *details_course(const Finding *finding, int width)
{
    GString *text = g_string_new(NULL);
    size_t cuts = finding->earlier_cuts.count;

    if (finding->timing) {
        g_string_append_printf(text, "with %s\n", finding->timing);
    }
    if (finding->failure) {
        g_string_append_printf(text, "after %s\n", finding->failure);
    }
    for (size_t i = 0; i < cuts; i++) {
        g_string_append_printf(text,
                               "after power cut %zu, when the %swrites on the disk were: ", i + 1,
                               i ? "recovery's " : "");
        append_writes(text, finding->earlier_cuts.at[i], width);
    }
    if (!*finding->state) {
        g_string_append(text, cuts ? "in the recovery from that, or the life after it"
                                   : "before any power cut");
        return g_string_free(text, FALSE);
    }
    g_string_append_printf(text, "in state %s", finding->state);
    g_string_append_printf(
        text, cuts ? " after power cut %zu, when the recovery's " : ", when the ", cuts + 1);
    append_writes(g_string_append(text, "writes on the disk are: "), finding->crash.writes, width);
    return g_strchomp(g_string_free(text, FALSE));
}

const char *details_telling_log(const Finding *finding)
{
    static const Step telling[PROPERTY_COUNT] = {
        [PROPERTY_MOUNTABLE] = STEP_KERNEL, [PROPERTY_CONSISTENT] = STEP_FSCK,
        [PROPERTY_WRITEABLE] = STEP_KERNEL, [PROPERTY_KERNEL_CLEAN] = STEP_KERNEL,
        [PROPERTY_CHECK] = STEP_CHECK,
    };

    return telling[finding->property] ? or_empty(finding->logs.of[telling[finding->property]]) : "";
}

static void write_findings(Page *page, const Result *result, Findings findings, const char *label,
                           const View *view)
{
    const char *said = "";

    EACH(finding, findings) {
        g_autofree char *course = details_course(finding, 60);
        const char *because = finding->explanation ? finding->explanation->text : "";
        g_autofree char *commands = details_commands(result, finding->state, view);

        page_add(page, STYLE_BAD, "  %s, %s: ", label, property_names[finding->property]);
        page_line(page, STYLE_PLAIN, "%s", finding->message);
        page_quote(page, "      ", course, G_MAXUINT);
        if (*because && !g_str_equal(because, said)) {
            page_line(page, STYLE_PLAIN, "      because %s", because);
        }
        said = because;
        if (!signature_is_vague(&finding->signature)) {
            g_autofree char *signature = signature_text(&finding->signature, view->verbose);

            page_line(page, STYLE_PLAIN, "      signature: %s", signature);
        }
        if (finding->calls) {
            page_line(page, STYLE_PLAIN, "      calls: %s", finding->calls);
        }
        if (view->verbose || finding == findings.at || finding[-1].property != finding->property) {
            page_quote(page, "      | ", details_telling_log(finding),
                       view->verbose ? G_MAXUINT : MAX_LOG_LINES);
        }
        page_quote(page, "      ", commands, G_MAXUINT);
    }
}

void details_write(Page *page, const Result *result, const View *view)
{
    page_line(page, STYLE_HEAD, "%s on %s, kernel %s, %s %s: %s", result->test, result->fs,
              kernel_label(&result->kernel).text, result->medium ? "medium" : "model",
              result->medium ? result->medium : result->plan.model, status_names[result->status]);
    details_write_overview(page, result);
    write_states(page, result, view->verbose);
    write_findings(page, result, result->findings, "finding", view);
    write_findings(page, result, result->unstable, "unstable", view);
    page_break(page);
}
