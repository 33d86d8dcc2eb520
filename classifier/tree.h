/* A recovered tree, by its paths. */
#pragma once

#include "common/json.h"

typedef struct {
    GHashTable *entries;  /* path -> entry */
    GHashTable *children; /* a directory's path -> an array of its entries */
} Tree;

/* @tree must outlive the index. */
void tree_index(Tree *index, const json_t *tree);
void tree_clear(Tree *index);
G_DEFINE_AUTO_CLEANUP_CLEAR_FUNC(Tree, tree_clear)
