/* SPDX-License-Identifier: GPL-2.0-or-later */
/*
 * A collapse or an insertion gives a file's blocks other offsets. A later write overwrites such a
 * block in place, and nothing holds it back until the shift is on the disk. So after a power cut
 * its bytes may show at the block's former offset.
 */
#pragma once

#include "model/history.h"

/* Goes back in time through the changes of one file. */
typedef struct {
    const Node *node;
    uint32_t left;   /* how many of its changes are still to come */
    GArray *written; /* Interval, in no order: where the later writes' blocks were by then */
} Shifts;

Shifts shifts_from(const Node *node, uint32_t ceiling);
void shifts_clear(Shifts *shifts);
G_DEFINE_AUTO_CLEANUP_CLEAR_FUNC(Shifts, shifts_clear)

/* Goes on to the position @floor, and takes from the intervals @bytes each such former offset. */
void shifts_take_overwritten(Shifts *shifts, uint32_t floor, GArray *bytes);

/* Whether there are any in all of @node's history. */
bool shifts_are_overwritten(const Node *node);
