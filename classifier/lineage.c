/* SPDX-License-Identifier: GPL-2.0-or-later */
#include "classifier/lineage.h"

#include "common/search.h"

static int compare_starts(gconstpointer a, gconstpointer b)
{
    return ((const Tenure *)a)->start < ((const Tenure *)b)->start ? -1 : 1;
}

GArray *lineage_tenures(const Node *node)
{
    GArray *tenures = g_array_new(FALSE, FALSE, sizeof(Tenure));

    for (unsigned i = 0; i < node->names->len; i++) {
        const Name *name = node->names->pdata[i];
        const Change *changes = (const Change *)name->changes->data;

        for (unsigned j = 0; j < name->changes->len; j++) {
            Tenure tenure = {changes[j].position,
                             j + 1 < name->changes->len ? changes[j + 1].position : UINT32_MAX,
                             name, false};

            g_array_append_vals(tenures, &tenure, value_number(changes[j].value) == node->id);
        }
    }
    g_array_sort(tenures, compare_starts);
    return tenures;
}

static bool is_promised(const Judgement *judgement, const Tenure *tenure)
{
    uint32_t before = count_up_to(judgement->history->checkpoints, tenure->end - 1);
    uint32_t last = MIN(judgement->passed, MAX(before, 1) - 1);
    const Checkpoint *promise = promise_of_name(judgement->promises, tenure->name, last);
    return promise && promise->begin >= tenure->start &&
           promise_of_existence(judgement->promises, tenure->name->directory, judgement->passed);
}

bool lineage_survives(const Judgement *judgement, const Node *node)
{
    const GArray *pauses = judgement->history->pauses;
    g_autoptr(GArray) list = lineage_tenures(node);
    Tenure *tenures = (Tenure *)list->data;

    for (unsigned i = 0; i < list->len; i++) {
        tenures[i].held = is_promised(judgement, &tenures[i]);
        /* A rename ends one tenure and starts another within one call. */
        for (unsigned j = i; j-- && !tenures[i].held;) {
            tenures[i].held = tenures[j].held && count_up_to(pauses, tenures[j].end) ==
                                                     count_up_to(pauses, tenures[i].start);
        }
        if (tenures[i].held && tenures[i].start <= judgement->ceiling &&
            tenures[i].end > judgement->ceiling) {
            return true;
        }
    }
    return false;
}
