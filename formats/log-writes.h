/* SPDX-License-Identifier: GPL-2.0-or-later */
/* The log of the kernel's dm-log-writes target, in and out. docs/images.md has the rules. */
#pragma once

#include "common/file.h"
#include "model/base.h"
#include "model/trace.h"

enum { LOG_FLUSH = 1, LOG_FUA = 2, LOG_DISCARD = 4, LOG_MARK = 8, LOG_METADATA = 16 };

/* The kernel's last entry, unless the log device is full by then. */
#define LOG_END_MARK "dm-log-writes-end"

typedef struct {
    uint64_t offset, length; /* on the disk, in bytes */
    uint64_t data;           /* where its bytes are in the log */
    unsigned flags;
    char *mark;         /* or NULL */
    GArray *superseded; /* the Extents that it leaves alone, in the order of the disk; or NULL */
} LogEntry;

typedef struct {
    int fd;
    uint32_t sector_size;
    uint64_t extent; /* the end of the last byte that it touches */
    GArray *entries;
} Log;

Log *log_open(const char *path, GError **error);
void log_free(Log *log);
G_DEFINE_AUTOPTR_CLEANUP_FUNC(Log, log_free)

/* Entries before @first go to the disk image @fd, and those from it up to @end to a trace. */
bool log_apply(const Log *log, unsigned first, int fd, GError **error);
Trace *log_write_trace(const Log *log, unsigned first, unsigned end, uint64_t disk_size,
                       const char *path, GError **error);

/* Writes the log that, replayed on a disk of zeroes, gives the base and then device 0's trace. */
bool log_export(const Trace *trace, const Base *base, int fd, GError **error);
