/* SPDX-License-Identifier: GPL-2.0-or-later */
/* XXH3-128, which names states, contents and base images. */
#pragma once

#include <glib.h>
#include <stdbool.h>
#include <xxhash.h>

typedef XXH128_hash_t Hash;

typedef struct {
    char text[33];
} HashText;

HashText hash_text(Hash hash);
bool hash_parse(const char *text, Hash *hash);

/* For a table whose keys are structures that begin with a Hash. */
guint hash_key_hash(gconstpointer key);
gboolean hash_key_equal(gconstpointer a, gconstpointer b);

/* Returns such a table, which frees its keys. */
GHashTable *hash_table_new(GDestroyNotify free_value);
