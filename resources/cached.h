/* SPDX-License-Identifier: GPL-2.0-or-later */
/* What the files of this folder make only once. */
#pragma once

#include "common/setback.h"
#include "resources/resources.h"

/* It is made by the first thread that asks for it. */
typedef struct {
    GMutex lock;
    void *value;
    GDestroyNotify destroy;
    Setback setback;
    int64_t started; /* the attempt to make it, or 0 if there is none */
    GError *error;   /* for the thread that has it open */
} Cached;

void cached_free(gpointer data);

/* Takes @key. It is the caller's alone until cached_close(). */
Cached *cached_open(Resources *resources, char *key, GDestroyNotify destroy);
bool cached_is_to_be_made(Cached *cached);
void *cached_close(Cached *cached, GError **error);

/* Takes @key. Returns whether it had been noted before; with @now, it is from here on. */
bool cached_note(Resources *resources, char *key, bool now);

static inline bool resources_has_broken_twin(Resources *resources, const Job *job, bool now)
{
    return cached_note(resources, g_strconcat("broken twin ", job->kernel.spec, NULL), now);
}
