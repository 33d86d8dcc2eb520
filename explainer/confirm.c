/* SPDX-License-Identifier: GPL-2.0-or-later */
#include "explainer/confirm.h"

#include "common/parallel.h"
#include "imagegen/tearing.h"

typedef struct {
    const Examiner *examiner;
    const Crash *crash;
    Examination examination;
    GError *error;
} Errand;

static void examine_afresh(size_t index, void *errands)
{
    Errand *errand = (Errand *)errands + index;
    g_autoptr(Image) image =
        tearing_image_from_text(errand->examiner->loader.space, errand->crash->writes,
                                errand->crash->latest, &errand->error);

    if (image) {
        examine_anywhere(errand->examiner, image, true, &errand->examination, &errand->error);
    }
}

static bool confirm_round(Arena *arena, const Examiner *examiner, Crashes crashes,
                          Confirmations *confirmations, GError **error)
{
    LIST(Errand) errands = {0};
    bool ok = true;

    EACH(crash, crashes) {
        LIST_ADD(arena, errands, {examiner, .crash = crash});
    }
    parallel_for(errands.count, pool_size(examiner->pool), examine_afresh, errands.at);
    EACH(errand, errands) {
        const Observation *seen = &errand->examination.observation;

        if (errand->error) {
            g_propagate_error(ok ? error : NULL, errand->error);
            ok = false;
        }
        LIST_ADD(
            arena, *confirmations,
            {errand->crash->writes, errand->crash->latest, seen->state, seen->broken, seen->logs});
        ARENA_KEEP(arena, &errand->examination, examination_clear);
    }
    return ok;
}

/* A suspect that a fresh guest does not confirm makes room for the next, so this takes rounds. */
bool confirm_suspects(Arena *arena, const Examiner *examiner, Findings suspects,
                      Confirmations *confirmations, GError **error)
{
    for (Crashes wanted;
         (wanted = findings_sort_out(arena, suspects, *confirmations).wanted).count;) {
        if (!confirm_round(arena, examiner, wanted, confirmations, error)) {
            return false;
        }
    }
    return true;
}
