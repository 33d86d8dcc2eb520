/* SPDX-License-Identifier: GPL-2.0-or-later */
/* A recovered tree, by its paths. */
#pragma once

#include "model/tree.h"

typedef struct {
    GHashTable *entries;  /* path -> entry */
    GHashTable *children; /* a directory's path -> an array of its entries */
} TreeIndex;

/* The index is in @arena. */
TreeIndex tree_index(Arena *arena, Tree tree);
