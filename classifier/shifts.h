/* SPDX-License-Identifier: GPL-2.0-or-later */
/*
 * A collapse or an insertion gives a file's blocks other offsets. A later write overwrites such a
 * block in place, and nothing holds it back until the shift is on the disk. So after a power cut
 * its bytes may show at the block's former offset.
 */
#pragma once

#include "classifier/breach.h"

/* Returns how far from @misfit on @content has what such a write left; that offset if it has not.
 */
uint64_t shifts_explain(const Judgement *judgement, const Node *node, const char *content,
                        const Misfit *misfit);
