/* SPDX-License-Identifier: GPL-2.0-or-later */
#include "report/junit.h"

#include "common/text.h"
#include "report/markup.h"

typedef enum { PASSED, FAILURE, ERROR, SKIPPED, VERDICT_COUNT } Verdict;

static Verdict append_case(GString *xml, const char *class, const SkeletonCount *row, Groups groups)
{
    static const char *const elements[] = {"system-out", "failure", "error", "skipped"};
    g_autoptr(GString) said = g_string_new(NULL);
    bool problems = row->counts.error || row->counts.unstable;
    Verdict verdict = problems                                    ? ERROR
                      : row->counts.skip == row->counts.workloads ? SKIPPED
                                                                  : PASSED;
    const char *message =
        problems ? "some workloads could not be judged" : "the profile lacks a feature";

    for (size_t i = 0; row->counts.fail && i < groups.count; i++) {
        const Group *group = &groups.at[i];

        if (group->target.index != row->target.index ||
            !texts_have(group->skeletons, row->skeleton)) {
            continue;
        }
        g_string_append_printf(
            said, "%s, %s: %s\nreproducer: %s.%s %s\n", group_status_names[group->status],
            consequence_names[group->consequence], group->message, or_empty(group->file),
            group_suffix(group), or_empty(group->command));
        if (verdict != FAILURE && group->status == GROUP_NEW) {
            verdict = FAILURE;
            message = group->message;
        }
    }
    markup_append(g_string_append(xml, "    <testcase classname=\""), class, false);
    markup_append(g_string_append(xml, "\" name=\""), row->skeleton, false);
    g_string_append_printf(xml, "\" time=\"%.3f\">", row->counts.seconds);
    if (verdict != PASSED) {
        g_string_append_printf(xml, "<%s message=\"", elements[verdict]);
        markup_append(xml, message, false);
        g_string_append(xml, "\">");
    } else {
        g_string_append(xml, "<system-out>");
    }
    markup_append(xml, said->str, true);
    g_string_append_printf(xml, "</%s></testcase>\n", elements[verdict]);
    return verdict;
}

/* What earlier campaigns have left open need not be among this one's skeletons. */
static void append_open(GString *xml, Groups groups)
{
    g_autoptr(GString) cases = g_string_new(NULL);
    unsigned count = 0, failures = 0;

    EACH(group, groups) {
        if (group->since) {
            SkeletonCount row = {group->target, group->skeleton, {.workloads = 1, .fail = 1}};

            count++;
            failures += append_case(cases, group->target.fs, &row, (Groups){group, 1}) == FAILURE;
        }
    }
    if (count) {
        g_string_append_printf(xml,
                               "  <testsuite name=\"open findings\" tests=\"%u\" failures=\"%u\" "
                               "errors=\"0\" skipped=\"0\" time=\"0\">\n%s  </testsuite>\n",
                               count, failures, cases->str);
    }
}

char *junit_of_campaign(const CampaignSummary *summary, SkeletonCounts skeletons)
{
    GString *xml = g_string_new(
        "<?xml version=\"1.0\" encoding=\"UTF-8\"?>\n<testsuites name=\"powercut\">\n");

    EACH(target, summary->targets) {
        g_autoptr(GString) cases = g_string_new(NULL);
        g_autofree char *suite =
            g_strdup_printf("%s on %s", target->target.fs, target->target.kernel.name);
        unsigned counts[VERDICT_COUNT] = {0};

        EACH(row, skeletons) {
            if (row->target.index == target->target.index) {
                counts[append_case(cases, summary->kernel_names.count > 1 ? suite : row->target.fs,
                                   row, summary->groups)]++;
            }
        }
        markup_append(g_string_append(xml, "  <testsuite name=\""), suite, false);
        g_string_append_printf(xml,
                               "\" tests=\"%u\" failures=\"%u\" errors=\"%u\" skipped=\"%u\" "
                               "time=\"%.3f\">\n%s  </testsuite>\n",
                               counts[PASSED] + counts[FAILURE] + counts[ERROR] + counts[SKIPPED],
                               counts[FAILURE], counts[ERROR], counts[SKIPPED],
                               target->counts.seconds, cases->str);
    }
    append_open(xml, summary->groups);
    return g_string_free(g_string_append(xml, "</testsuites>\n"), FALSE);
}
