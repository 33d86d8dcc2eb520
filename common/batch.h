/* SPDX-License-Identifier: GPL-2.0-or-later */
/* Many new files in one folder, each as file_create() makes it, but with two syncs for many. */
#pragma once

#include "common/process.h"

typedef struct {
    const char *folder; /* it is made with the first file */
    /* private */
    TempDir *staging;
    GPtrArray *names;
} Batch;

bool batch_add(Batch *batch, const char *name, const char *text, GError **error);

/* Puts the files that wait into place. */
bool batch_flush(Batch *batch, GError **error);

void batch_clear(Batch *batch);
G_DEFINE_AUTO_CLEANUP_CLEAR_FUNC(Batch, batch_clear)
