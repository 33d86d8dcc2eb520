/* SPDX-License-Identifier: GPL-2.0-or-later */
/*
 * What a dm-log-writes log does not say about order. The kernel logs a FUA write when it completes,
 * and a plain write only at the next flush. So between two flushes the FUA writes come first,
 * whichever are newer, and where the two kinds meet the log does not tell what the disk holds.
 */
#pragma once

#include "formats/log-writes.h"

typedef struct {
    unsigned fua, plain; /* entries */
    Extent extent;       /* which they give different bytes */
    bool lasts;          /* some of it has not been written again before the entry @first */
} LogDoubt;

/* Returns the doubts about the plain writes before @end, in the order of those and of the disk. */
GArray *log_find_doubts(const Log *log, unsigned first, unsigned end, GError **error);

/* Takes the FUA write to be the newer. Doubts are settled in their order. */
void log_let_fua_win(Log *log, const LogDoubt *doubt);

/*
 * Leaves out what would need a guess, from the doubt @index on: those plain writes, and the flush
 * that covers them. Returns the entry before which the log is certain, which is @end at most.
 */
unsigned log_stop_at_doubt(Log *log, const GArray *doubts, unsigned index, unsigned end);
