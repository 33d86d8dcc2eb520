/* Follows an inode's promised names through renames. */
#pragma once

#include "classifier/breach.h"

/* Whether one of them is left at the ceiling. A further link that nothing promised does not count.
 */
bool lineage_survives(const Judgement *judgement, const Node *node);
