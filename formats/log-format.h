/* SPDX-License-Identifier: GPL-2.0-or-later */
/* The layout of a dm-log-writes log, which is little-endian. Each of these fills one sector. */
#pragma once

#include <glib.h>
#include <stdint.h>

#define LOG_MAGIC 0x6a736677736872ULL
#define LOG_VERSION 1

typedef struct {
    uint64_t magic, version, entry_count;
    uint32_t sector_size, padding;
} LogSuper;

/* A mark's text follows in the same sector, and a write's data in the next ones. */
typedef struct {
    uint64_t sector, sector_count, flags, data_length;
} LogRecord;

G_STATIC_ASSERT(sizeof(LogSuper) == 32 && sizeof(LogRecord) == 32);
