/* SPDX-License-Identifier: GPL-2.0-or-later */
/* Follows an inode's promised names through renames. */
#pragma once

#include "classifier/breach.h"

/* The positions from which, and before which, a name stood for the inode. */
typedef struct {
    uint32_t start, end;
    const Name *name;
    bool held;
} Tenure;

/* Returns them all, by their starts. */
GArray *lineage_tenures(const Node *node);

/* Whether one is left at the ceiling. A further link that nothing promised does not count. */
bool lineage_survives(const Judgement *judgement, const Node *node);
