/* SPDX-License-Identifier: GPL-2.0-or-later */
/* The operations that ACE does not know, as lines of a script. */
#include "workloads/script-writer.h"

#include <inttypes.h>
#include <linux/fs.h>
#include <sys/stat.h>

static void write_unnamed(Writer *writer, const Operation *op)
{
    const Path *paths = writer->workload->paths->at;

    script_release(writer, op->path);
    script_line(writer, "holder=$(%s %s)", writer->dialect->tmpfile,
                paths[paths[op->path].parent].text);
    script_hold(writer, op->path, "\"/proc/$holder/fd/0\"");
    script_line(writer, "kill \"$holder\"");
    script_line(writer, "while [ -e \"/proc/$holder/fd/0\" ]; do :; done");
}

static void write_subvolume(const Writer *writer, const Operation *op, const char *path,
                            const char *other)
{
    script_line(writer, "%s subvolume %s %s%s%s >/dev/null", writer->dialect->btrfs,
                op->kind == OP_SUBVOLUME  ? "create"
                : op->kind == OP_SNAPSHOT ? "snapshot"
                                          : "delete",
                path, op->kind == OP_SNAPSHOT ? " " : "", op->kind == OP_SNAPSHOT ? other : "");
}

static void write_xattrs(const Writer *writer, unsigned index, const char *path)
{
    const Operation *op = workload_at(writer->workload, index);
    g_autofree char *value =
        g_strdup_printf(" -v \"$(printf %%%" PRIu64 "s '' | tr ' ' %c)\"", op->length,
                        workload_fill_byte(writer->workload, index));

    script_line(writer,
                "for i in $(seq %" PRIu64 "); do %s -%c \"" OP_XATTRS_PREFIX
                "$i\"%s %s 2>/dev/null || true; done",
                op->offset, writer->dialect->setfattr, op->kind == OP_XATTRS ? 'n' : 'x',
                op->kind == OP_XATTRS ? value : "", path);
}

static void write_flags(const Writer *writer, const Operation *op, const char *path)
{
    static const uint32_t flags[] = {FS_NODUMP_FL, FS_NOATIME_FL, FS_SYNC_FL,        FS_DIRSYNC_FL,
                                     FS_NOCOW_FL,  FS_COMPR_FL,   FS_JOURNAL_DATA_FL};
    char letters[G_N_ELEMENTS(flags) + 1] = "", *next = letters;

    for (size_t i = 0; i < G_N_ELEMENTS(flags); i++) {
        if (op->flags & flags[i]) {
            *next++ = "dASDCcj"[i];
        }
    }
    if (*letters) {
        script_line(writer, "%s +%s %s", writer->dialect->chattr, letters, path);
    }
}

/* Those that are about the file system as a whole. */
static void write_whole(Writer *writer, const Operation *op)
{
    const Dialect *dialect = writer->dialect;

    if (op->kind == OP_EVICT) {
        script_line(writer, "echo " OP_EVICTED " >/proc/sys/vm/drop_caches");
    } else if (op->kind == OP_CHURN) {
        script_line(writer,
                    "for _ in $(seq %" PRIu64 "); do true >" OP_CHURNED "; %s " OP_CHURNED
                    "; rm " OP_CHURNED "; done",
                    op->length, dialect->commit);
    } else if (op->kind == OP_FREEZE) {
        script_line(writer, "fsfreeze --freeze %s", dialect->mount_point);
        script_line(writer, "fsfreeze --unfreeze %s", dialect->mount_point);
    } else if (op->kind == OP_REMOUNT) {
        for (unsigned path = 0; path < OP_MAX_PATHS; path++) {
            script_release(writer, path);
        }
        script_line(writer, "mount -o remount,ro %s", dialect->mount_point);
        script_line(writer, "mount -o remount,rw %s", dialect->mount_point);
    } else if (dialect->checkpoints) {
        script_line(writer, "set +e");
    } else {
        script_line(writer, "exec 2>/dev/null");
    }
}

void script_write_wide(Writer *writer, unsigned index)
{
    const Operation *op = workload_at(writer->workload, index);
    const char *path = writer->workload->paths->at[op->path].text,
               *other = writer->workload->paths->at[op->other].text,
               *xfs_io = writer->dialect->xfs_io;

    switch (op->kind) {
    case OP_TMPFILE:
        write_unnamed(writer, op);
        break;
    case OP_LINKAT:
        script_line(writer, "%s -c 'flink %s' /proc/$$/fd/%u", xfs_io, other,
                    writer->held[op->path]);
        break;
    case OP_CLONE ... OP_DEDUPE:
        script_line(writer, "%s%s -c '%s -q %s 0 %" PRIu64 " %" PRIu64 "' %s%s", xfs_io,
                    op->kind == OP_SCLONE ? " -s" : "",
                    op->kind == OP_DEDUPE ? "dedupe" : "reflink", path, op->offset, op->length,
                    other, op->kind == OP_DEDUPE ? " 2>/dev/null || true" : "");
        break;
    case OP_SUBVOLUME ... OP_RMSUBVOLUME:
        write_subvolume(writer, op, path, other);
        break;
    case OP_XATTRS:
    case OP_RMXATTRS:
        write_xattrs(writer, index, path);
        break;
    case OP_CHATTR:
        write_flags(writer, op, path);
        break;
    case OP_CHOWN:
        script_line(writer, "chown %" PRIu64 ":%" PRIu64 " %s", op->offset, op->offset, path);
        break;
    case OP_TOUCH:
        script_line(writer, "%s -r -c 'utimes 0 %ld %" PRIu64 " 0' %s", xfs_io, (long)UTIME_OMIT,
                    op->offset, path);
        break;
    case OP_POPULATE:
    case OP_DEPOPULATE:
        script_line(
            writer, "for i in $(seq %" PRIu64 "); do %s\"%s/$(printf %%0%dd \"$i\")\"; done",
            op->length, op->kind == OP_POPULATE ? "true >>" : "rm -f ", path, OP_ENTRY_WIDTH);
        break;
    case OP_FILL:
        script_line(writer,
                    "%s -c \"falloc 0 $(($(stat -f -c '%%a * %%S' .) - %" PRIu64
                    "))\" %s 2>/dev/null || true",
                    xfs_io, op->length, path);
        break;
    case OP_WRITEBACK:
        script_line(writer, "%s %s", writer->dialect->writeback, path);
        break;
    default:
        write_whole(writer, op);
    }
}
