/* SPDX-License-Identifier: GPL-2.0-or-later */
/* Shrinks a failing image to its cause: the writes that must be lost, and those that must not. */
#pragma once

#include "imagegen/image.h"

typedef enum { TRIED_PASSES, TRIED_FAILS, TRIED_NO_MORE } Tried;
typedef Tried ImageTrial(const Image *image, void *data);

/*
 * Of the units that are possible at the crash, `all_but_lost` lacks just those in `lost`, and
 * `only_kept` has just those in `kept`. The failing image lacks the first and has the second too.
 * Both images fail. If `minimal`, the first passes once any one lost unit is added, and the second
 * once any one kept unit is taken away.
 */
typedef struct {
    GArray *lost, *kept;
    Image *all_but_lost, *only_kept;
    bool minimal;
} Cause;

/* Returns false if the units of @failing pass when they land in the order of submission. */
bool cause_find(Cause *cause, const Image *failing, uint32_t instant, ImageTrial *trial,
                void *data);
void cause_clear(Cause *cause);
G_DEFINE_AUTO_CLEANUP_CLEAR_FUNC(Cause, cause_clear)
