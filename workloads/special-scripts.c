/* SPDX-License-Identifier: GPL-2.0-or-later */
/* The special operations as lines of a script: `perform`, or the tool that xfstests has for one. */
#include "workloads/script-writer.h"

#include <inttypes.h>

/* A capital stands for that argument, as in protocol/operations.h, and B for the byte. */
static const char *const tools[OP_COUNT] = {
    [OP_WHITEOUT] = "$here/src/renameat2 -w {P} {O}",
    [OP_LINKS] = "for i in $(seq -f %0120.0f {L} -1 1); do ln {P} \"$(dirname {P})/$i\"; done",
    [OP_ACL] = "setfacl -m u:{S}:rw {P}; [ ! -d {P} ] || setfacl -d -m u:{S}:rw {P}",
    [OP_PROJECT] = "$XFS_IO_PROG -r -c 'chproj {S}' {P}",
    [OP_CASEFOLD] = "$CHATTR_PROG +F {P}",
    [OP_VERITY] = "$FSVERITY_PROG enable {P}",
    [OP_ATOMIC_WRITE] = "$XFS_IO_PROG -d -c 'pwrite -q -A -V 1 -S {B} -b {L} {S} {L}' {P}",
    [OP_BALANCE] = "$BTRFS_UTIL_PROG balance start --full-balance \"$SCRATCH_MNT\" >/dev/null",
    [OP_SCRUB] = "$BTRFS_UTIL_PROG scrub start -B \"$SCRATCH_MNT\" >/dev/null",
    [OP_FSTRIM] = "$FSTRIM_PROG \"$SCRATCH_MNT\"",
    [OP_COMMIT] = "_scratch_sync",
};

G_STATIC_ASSERT(OP_ENTRY_WIDTH == 120);

static void start_line(GString *line, const Writer *writer, const Operation *op, unsigned byte)
{
    const OperationInfo *info = &operations[op->kind];
    bool writes = op->kind == OP_ATOMIC_UPDATE || op->kind == OP_ATOMIC_WRITE;

    if (!writer->dialect->checkpoints && tools[op->kind]) {
        g_string_assign(line, tools[op->kind]);
        return;
    }
    g_string_assign(line, writer->dialect->checkpoints
                              ? "perform "
                              : "_notrun put a command for this step here: ");
    if (writes) {
        g_string_append_printf(line, "-%c ", byte);
    }
    g_string_append(line, info->name);
    for (const char *letter = info->arguments; *letter; letter++) {
        g_string_append_printf(line, " {%c}", *letter);
    }
}

void script_write_special(const Writer *writer, unsigned index)
{
    const Operation *op = workload_at(writer->workload, index);
    const Path *paths = writer->workload->paths->at;
    unsigned byte = workload_fill_byte(writer->workload, index);
    g_autoptr(GString) line = g_string_new(NULL);
    g_autofree char *start = g_strdup_printf("%" PRIu64, op->offset),
                    *length = g_strdup_printf("%" PRIu64, op->length),
                    *fill = g_strdup_printf("%#x", byte);

    start_line(line, writer, op, byte);
    g_string_replace(line, "{S}", start, 0);
    g_string_replace(line, "{L}", length, 0);
    g_string_replace(line, "{B}", fill, 0);
    g_string_replace(line, "{P}", paths[op->path].text, 0);
    g_string_replace(line, "{O}", paths[op->other].text, 0);
    script_line(writer, "%s", line->str);
}
