/* SPDX-License-Identifier: GPL-2.0-or-later */
#include "report/campaign-text.h"

#include "report/details.h"

#include <inttypes.h>

#define MAX_SKELETONS 6
#define MAX_PROBLEMS 5

static void write_reproducer(Page *page, const Group *group, const char *folder)
{
    if (!group->file) {
        page_line(page, STYLE_NOTE, "    no reproducer yet: resume the campaign");
        return;
    }
    g_autofree char *plain = g_build_filename(folder, group->file, NULL);
    g_autofree char *path = text_typed_word(plain);
    page_line(page, STYLE_PLAIN, "    powercut run %s.%s %s%s", path, group_suffix(group),
              group->command, group->state ? " --out repro" : "");
    if (group->state) {
        page_line(page, STYLE_PLAIN, "    powercut shell repro --state %s", group->state);
    }
    if (!group->verified) {
        page_line(page, STYLE_NOTE, "    its shell test case did not show it when it was tried");
    }
}

static void write_list(Page *page, const char *noun, Texts texts, bool verbose)
{
    g_autoptr(GString) list = g_string_new(NULL);

    for (size_t i = 0; i < texts.count && (verbose || i < MAX_SKELETONS); i++) {
        g_string_append_printf(list, "%s%s", i ? "; " : "", texts.at[i]);
    }
    page_line(page, STYLE_PLAIN, "    %s%s: %s%s", noun, plural((double)texts.count), list->str,
              verbose || texts.count <= MAX_SKELETONS ? "" : "; ...");
}

static void write_group(Page *page, const Group *group, const char *folder, bool verbose)
{
    bool is_new = group->status == GROUP_NEW;

    page_add(page,
             is_new   ? STYLE_BAD
             : folder ? STYLE_NOTE
                      : STYLE_GOOD,
             "%s", group_status_names[group->status]);
    page_line(page, STYLE_PLAIN, ": %s | %s | %s, on %s, in %" PRIu64 " workload%s%s%s",
              group->target.fs, group->steps ? group->steps : group->skeleton,
              consequence_names[group->consequence], kernel_label(&group->target.kernel).text,
              group->workloads, plural((double)group->workloads),
              *or_empty(group->note) ? "  # " : "", or_empty(group->note));
    if (!is_new && !verbose) {
        return;
    }
    page_line(page, STYLE_PLAIN, "    %s", group->message);
    if (group->race) {
        page_line(page, STYLE_PLAIN, "    race: %s", group->race);
    }
    write_list(page, "signature", group->signatures, verbose);
    write_list(page, "skeleton", group->skeletons, verbose);
    if (group->since) {
        page_line(page, STYLE_PLAIN, "    open since %s%s%s", group->since,
                  group->unproven ? "; not run this time: " : "", or_empty(group->unproven));
    }
    if (folder && (group->file || !group->waiver)) {
        write_reproducer(page, group, folder);
    }
}

static void write_targets(Page *page, TargetCounts targets)
{
    static const char *const columns[] = {"target",        "workloads", "passed",
                                          "with findings", "skipped",   "errors",
                                          "unstable",      "images",    "examined"};
    g_autoptr(Table) table = table_new(G_N_ELEMENTS(columns));
    double partly = 0;

    for (size_t i = 0; i < G_N_ELEMENTS(columns); i++) {
        table_cell(table, STYLE_HEAD, "%s", columns[i]);
    }
    EACH(row, targets) {
        const StatusCounts *of = &row->counts;
        uint64_t counts[] = {of->workloads, of->pass, of->fail, of->skip, of->error, of->unstable};

        table_cell(table, STYLE_PLAIN, "%s on %s", row->target.fs,
                   kernel_label(&row->target.kernel).text);
        for (size_t i = 0; i < G_N_ELEMENTS(counts); i++) {
            table_cell(table, STYLE_PLAIN, "%s", count_text((double)counts[i]).text);
        }
        table_cell(table, STYLE_PLAIN, "%s", count_text(row->images).text);
        table_cell(table, STYLE_PLAIN, "%s", count_text((double)row->examined).text);
        partly += (double)row->partly_covered;
    }
    page_table(page, table);
    if (partly) {
        page_line(page, STYLE_NOTE, "Note: in %.0f workload%s not every image was covered.", partly,
                  plural(partly));
    }
}

static void append_names(GString *text, const char *prefix, Texts names)
{
    EACH(name, names) {
        g_string_append_printf(text, "%s%s%s", text->len ? ", " : "", prefix, *name);
    }
}

static void write_left_out(Page *page, const LeftOut *entry, bool guided)
{
    g_autoptr(GString) features = g_string_new(NULL);
    g_autoptr(GString) cores = g_string_new(NULL);

    append_names(features, "", entry->features);
    append_names(cores, "", entry->operations);
    append_names(cores, "some modes of ", entry->partly);
    page_line(page, STYLE_NOTE, "Note: %s lacks %s. Left out there: %s.%s", entry->fs,
              features->str, cores->str, entry->workloads || guided ? "" : " No workload remains.");
}

static void write_names(Page *page, const char *title, Texts names, bool verbose)
{
    g_autoptr(GString) text = g_string_new(NULL);
    size_t count = names.count;

    names.count = verbose ? count : MIN(count, MAX_SKELETONS);
    append_names(text, "", names);
    if (count) {
        page_line(page, STYLE_NOTE, "    %zu %s: %s%s", count, title, text->str,
                  names.count < count ? ", ..." : "");
    }
}

static void write_search(Page *page, const SearchState *state, bool verbose)
{
    if (state->blocks) {
        page_line(page, STYLE_PLAIN,
                  "On %s the corpus has %" PRIu64 " workload%s. The search has run %" PRIu64
                  " blocks of the kernel.",
                  state->target.fs, state->kept, plural((double)state->kept), state->blocks);
    }
    if (state->bytes) {
        page_line(page, STYLE_PLAIN,
                  "Of the focus, %.0f%% of the code has run, in %zu of %zu functions.",
                  100.0 * (double)state->bytes_run / (double)state->bytes, state->entered.count,
                  state->entered.count + state->missed.count);
        write_names(page, "never ran", state->missed, verbose);
        write_names(page, "cannot be followed, being inlined or not built", state->absent, verbose);
    }
}

static void write_problems(Page *page, const CampaignSummary *summary, bool verbose)
{
    for (size_t i = 0; i < summary->problems.count && (verbose || i < MAX_PROBLEMS); i++) {
        const Problem *problem = &summary->problems.at[i];

        if (problem->status == WORKLOAD_PASS || problem->status == WORKLOAD_FAIL) {
            page_add(page, STYLE_NOTE, "only native");
        } else {
            page_add(page, STYLE_BAD, "%s", workload_status_names[problem->status]);
        }
        page_line(page, STYLE_PLAIN, ": %s on %s, %s", problem->name, problem->target.fs,
                  problem->target.kernel.name);
        page_quote(page, "    ", or_empty(problem->reason), verbose ? G_MAXUINT : 2);
    }
    for (size_t i = 0; verbose && i < summary->unused_known.count; i++) {
        page_line(page, STYLE_NOTE, "Note: line %u of the known findings matches nothing.",
                  summary->unused_known.at[i].line);
    }
}

static void write_last_lines(Page *page, const CampaignSummary *summary)
{
    size_t counts[GROUP_STATUS_COUNT] = {0};

    if (summary->shards > 1) {
        page_add(page, STYLE_PLAIN, "Shard %u/%u. ", summary->shard, summary->shards);
    }
    if (!summary->complete && summary->options.guided && !summary->total) {
        page_line(page, STYLE_PLAIN,
                  "A search has no end: 'powercut campaign --out %s --time DURATION' goes on.",
                  summary->folder);
    } else if (!summary->complete) {
        page_add(page, STYLE_NOTE, "Not complete: %s of %s%s results",
                 count_text((double)summary->done).text, summary->exact ? "" : "about ",
                 count_text(summary->total).text);
        page_line(page, STYLE_PLAIN, ". 'powercut campaign --out %s' goes on.", summary->folder);
    }
    EACH(group, summary->groups) {
        counts[group->status]++;
    }
    EACH(group, summary->gone) {
        counts[group->status]++;
    }
    page_add(page, STYLE_PLAIN, "Groups of findings");
    for (GroupStatus i = 0; i < GROUP_STATUS_COUNT; i++) {
        if (counts[i] || i == GROUP_NEW) {
            page_add(page, counts[i] && i == GROUP_NEW ? STYLE_BAD : STYLE_PLAIN, "%s %zu %s",
                     i ? "," : ":", counts[i], group_status_names[i]);
        }
    }
    page_break(page);
}

void campaign_write(Page *page, const CampaignSummary *summary, bool verbose)
{
    EACH(group, summary->groups) {
        write_group(page, group, summary->folder, verbose);
    }
    EACH(group, summary->gone) {
        write_group(page, group, NULL, verbose);
    }
    campaign_write_totals(page, summary, verbose);
}

void campaign_write_totals(Page *page, const CampaignSummary *summary, bool verbose)
{
    write_problems(page, summary, verbose);
    if (page->text->len) {
        page_break(page);
    }
    write_targets(page, summary->targets);
    EACH(row, summary->targets) {
        if (row->under_kvm) {
            page_line(page, STYLE_PLAIN, "On %s, %s of the examinations ran under KVM.",
                      row->target.fs, count_text((double)row->under_kvm).text);
        }
        if (row->native) {
            page_line(page, STYLE_PLAIN,
                      "On %s, %s of the examinations ran natively; %" PRIu64
                      " workload%s had a suspect that QEMU did not show.",
                      row->target.fs, count_text((double)row->native).text, row->native_only,
                      plural((double)row->native_only));
        }
    }
    EACH(state, summary->searches) {
        write_search(page, state, verbose);
    }
    EACH(entry, summary->left_out) {
        write_left_out(page, entry, summary->options.guided);
    }
    details_write_unjudged(page, (Results){&(Result){.unjudged = summary->unjudged}, 1});
    write_last_lines(page, summary);
}
