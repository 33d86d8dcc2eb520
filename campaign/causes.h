/* SPDX-License-Identifier: GPL-2.0-or-later */
/* The causes that a campaign has a reproducer for, on one target. For one thread at a time. */
#pragma once

#include "formats/store.h"

typedef struct {
    Consequence consequence;
    const char *text; /* from reproduce_cause() */
    const char *reproducer;
} Cause;

typedef LIST(Cause) Causes;

bool causes_load(Arena *arena, Store *store, uint32_t target, Causes *causes, GError **error);

/* Gives all groups of one cause the reproducer of the first, where shards have each made theirs. */
bool causes_unite(Store *store, uint32_t target, GError **error);

/* Returns NULL if there is none. */
const Cause *causes_find(Causes causes, Consequence consequence, const char *text);

/* Returns the one of @consequence that has most in common with these @steps, or NULL. It is
 * @whole if all its changes are among them. */
const Cause *causes_nearest(Causes causes, Consequence consequence, const char *steps, bool *whole);
