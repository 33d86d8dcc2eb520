/* SPDX-License-Identifier: GPL-2.0-or-later */
/* Reports what a part of a file holds now. */
#pragma once

#include "guest/recorder/ranges.h"

#include <sys/stat.h>

enum {
    SEEN_RATIONED = 1, /* read within WIRE_MAX_LOOKED */
    SEEN_SEEKING = 2,  /* skip holes; SEEK_DATA can miss data that is not yet synced */
};

void seen_report(const struct stat *stat, uint64_t start, const char *bytes, size_t size);

/* Reads @range of the file at @path, and returns the part that it could not read. */
Range seen_read(const char *path, const struct stat *stat, Range range, unsigned how);

/* Renews the ration. */
void seen_forget(void);
