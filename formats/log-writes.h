/* SPDX-License-Identifier: GPL-2.0-or-later */
/*
 * The log of the kernel's dm-log-writes target, in and out.
 *
 * The kernel ends a log with the mark `dm-log-writes-end`. That is missing if the log device was
 * full, or was copied before the target was removed. Unless `--to` stops short of the gap,
 * `import` and the result's `caveat` then say where the log ends, and the result is not
 * `exhaustive`.
 *
 * The kernel logs a FUA write at once, and so before the plain writes and discards of the next
 * flush, even if those are older. Where the two give a sector different bytes, the log does not
 * say what the disk holds after that flush. The `caveat` names the entries and the sector. If the
 * plain write is
 *
 * - between the marks, import leaves it out and stops before its flush; the result is not
 * `exhaustive`
 * - before them, and the sector is written again before them too, it has nothing to say
 * - before them otherwise, it assumes that the FUA write is the newer
 *
 * With `--fua-write` it assumes that order everywhere, and goes on. After an assumption, trust a
 * finding only if the other order shows it too.
 *
 * Across a flush the log's order is taken as it is. That is wrong only if a sector is written
 * twice while one flush is in flight, or if two flushes overtake each other. The log shows
 * neither.
 *
 * An exported log starts from a disk of zeroes. It holds the base, the mark `mkfs`, the set-up,
 * `start`, the workload with `checkpoint-N` for each of its checkpoints, `end`, and the unmount.
 * `import` knows such a log by these marks, and trusts its order. Entries are ordered as the
 * kernel would log them, except that no older write to the same place follows one with FUA, and
 * that the writes which no flush covers come before `start` and `end`. Write zeroes becomes a
 * write, and deallocate a discard.
 */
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
