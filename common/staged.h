/* SPDX-License-Identifier: GPL-2.0-or-later */
/* A file that appears at its path once it is whole and durable, or not at all. */
#pragma once

#include "common/process.h"

typedef struct {
    const char *path;
    TempDir *folder; /* beside it; others may keep files there too */
    char *partial;
    int fd;
} Staged;

/* Fails if something is at @path, unless that is a regular file and @may_replace. */
bool staged_open(Staged *staged, const char *path, bool may_replace, GError **error);
bool staged_finish(Staged *staged, GError **error);
void staged_clear(Staged *staged);
G_DEFINE_AUTO_CLEANUP_CLEAR_FUNC(Staged, staged_clear)
