/* SPDX-License-Identifier: GPL-2.0-or-later */
/* What the classifier is told of a job. */
#include "pipeline/stages.h"

#include "common/text.h"
#include "model/history.h"

/* A history begins after set-up, and tells a freeze from a sync only by its call. */
static Facts facts_of_means(const TestCase *test)
{
    const Features maintenance = FEATURE_DEFRAG | FEATURE_RESIZE | FEATURE_BALANCE |
                                 FEATURE_SPARE_DRIVE | FEATURE_GC | FEATURE_FSTRIM;
    bool evicts = !test->workload && strstr(or_empty(test->script), "/drop_caches");

    for (unsigned i = 0; test->workload && i < test->workload->operations->len; i++) {
        evicts |= workload_at(test->workload, i)->kind == OP_EVICT;
    }
    return FACT_IF(FROZEN, test->needs & FEATURE_COMMIT) | FACT_IF(EVICTS, evicts) |
           FACT_IF(SYMLINKS, test->needs & FEATURE_SYMLINKS) |
           FACT_IF(REFLINKS, test->needs & FEATURE_REFLINKS) |
           FACT_IF(SUBVOLUMES, test->needs & FEATURE_SUBVOLUMES) |
           FACT_IF(VERITY, test->needs & FEATURE_VERITY) |
           FACT_IF(MAINTAINS, test->needs & maintenance);
}

static Facts facts_of_workload(const Workload *workload, const History *history)
{
    Facts facts = FACT_IF(RACED, history && history->races.count);

    for (unsigned i = 0; workload && i < workload->operations->len; i++) {
        OpKind kind = workload_at(workload, i)->kind;

        facts |= FACT_IF(FROZEN, kind == OP_FREEZE) |
                 FACT_IF(ANY_RENAME, kind == OP_RENAME || kind == OP_EXCHANGE || kind == OP_LINK ||
                                         kind == OP_LINKAT);
    }
    for (unsigned i = 0; history && i < history->checkpoints->len; i++) {
        facts |= FACT_IF(FROZEN, g_strcmp0(history_checkpoint(history, i)->call, "freeze") == 0);
    }
    for (unsigned id = 1; history && id <= history->nodes->len; id++) {
        facts |= FACT_IF(ANY_RENAME, history_node(history, id)->names->len > 1);
    }
    return facts;
}

static const char *joined(const FeatureTexts *features, const TestCase *test, const char *first,
                          const char *separator, const char *second)
{
    g_autofree char *own = feature_texts_join(features, test->needs, separator, first);
    g_autofree char *both =
        g_strjoin(*own && *or_empty(second) ? separator : "", own, or_empty(second), NULL);
    g_autofree char *printable = text_printable(both, false);

    return *both ? g_intern_string(printable) : NULL;
}

Evidence evidence_of(const JobRun *run)
{
    const Recording *recording = &run->records.recording;
    const Job *job = run->job;
    const TestCase *test = job->test;
    Waivers waivers = run->resources->waivers;
    const Command *failure =
        recording->after_errors && recording->trace ? trace_first_failure(recording->trace) : NULL;
    Signature setting = {.facts = FACT_IF(FAIL, recording->after_errors) |
                                  FACT_IF(CRASHES, recording->resumed) |
                                  FACT_IF(REORDER, job->options.reorder) | facts_of_means(test) |
                                  facts_of_workload(test->workload, recording->history),
                         .added = {joined(&job->profile->feature_mkfs, test, test->mkfs_options,
                                          " ", job->options.mkfs_options),
                                   joined(&job->profile->feature_mount, test, test->mount_options,
                                          ",", job->options.mount_options),
                                   joined(&(FeatureTexts){{NULL}}, test, test->recovery_options,
                                          ",", job->options.recovery_options)}};

    waivers.count = run->wants & WANT_KNOWN_TOO ? run->resources->shipped_waivers : waivers.count;
    return (Evidence){recording->history,
                      job->profile,
                      test,
                      recording->contents,
                      job->options.fill,
                      recording->after_errors,
                      run->earlier,
                      run->is_retraced,
                      run->unsettled,
                      waivers,
                      run->records.selection.plan.strict,
                      setting,
                      failure ? trace_promises_by(recording->trace, failure->submit) + 1 : 0};
}
