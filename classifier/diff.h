/* SPDX-License-Identifier: GPL-2.0-or-later */
/* How one tree differs from another. */
#pragma once

#include "model/contents.h"
#include "model/tree.h"

/* Without @contents, it does not tell where bytes differ. */
Diff diff_trees(Arena *arena, Tree before, Tree after, Contents *contents);
