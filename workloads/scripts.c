/* SPDX-License-Identifier: GPL-2.0-or-later */
#include "workloads/scripts.h"

#include "common/text.h"
#include "model/profile.h"
#include "workloads/script-writer.h"
#include "workloads/simulation.h"

#include <fcntl.h>
#include <inttypes.h>
#include <sys/stat.h>
#include <sys/sysmacros.h>

#define PAGE 4096U
#define FIRST_DESCRIPTOR 3

const char *const script_programs[] = {"xfs_io", "setfattr", "chattr", NULL};

static const Dialect own = {
    "    ",     "xfs_io", "setfattr", "fsync",  "fdatasync", "fsync --fd ", "sync",
    "exchange", true,     "btrfs",    "chattr", "tmpfile",   "writeback",   "writeback --metadata",
    GUEST_MOUNT};
static const Dialect xfstests = {
    "",
    "$XFS_IO_PROG",
    "$SETFATTR_PROG",
    "$XFS_IO_PROG -c fsync",
    "$XFS_IO_PROG -c fdatasync",
    "$XFS_IO_PROG -c fsync /proc/$$/fd/",
    "_scratch_sync",
    "$here/src/renameat2 -x",
    false,
    "$BTRFS_UTIL_PROG",
    "$CHATTR_PROG",
    "$PERL_PROG -e 'close STDIN; sysopen(STDIN, shift, 0x410002) or die; "
    "if ($p = fork) { print $p } else { close STDOUT; sleep }'",
    "$XFS_IO_PROG -c 'sync_range -bwa 0 0'",
    "$XFS_IO_PROG -c fsync",
    "\"$SCRATCH_MNT\""};

void script_line(const Writer *writer, const char *format, ...)
{
    va_list args;

    va_start(args, format);
    g_string_append_vprintf(g_string_append(writer->text, writer->dialect->indent), format, args);
    va_end(args);
    g_string_append_c(writer->text, '\n');
}

/* The shell keeps a descriptor only where the name that it was opened by may go meanwhile. */
static bool outlives_its_name(const Workload *workload, unsigned index)
{
    unsigned path = workload_at(workload, index)->path;

    while (++index < workload->operations->len && index != workload->setup_count) {
        const Operation *op = workload_at(workload, index);
        bool moves = op->kind == OP_RENAME || op->kind == OP_EXCHANGE || op->kind == OP_WHITEOUT;

        if (op->kind == OP_REMOUNT ||
            (op->path == path &&
             (op->kind <= OP_CLOSE || op->kind == OP_DWRITE || op->kind == OP_TMPFILE))) {
            break;
        }
        if (((moves || op->kind == OP_UNLINK || op->kind == OP_REMOVE || op->kind == OP_RMDIR ||
              op->kind == OP_RMSUBVOLUME) &&
             paths_within(workload->paths, path, op->path)) ||
            (moves && paths_within(workload->paths, path, op->other))) {
            return true;
        }
    }
    return false;
}

void script_release(Writer *writer, unsigned path)
{
    if (writer->held[path]) {
        script_line(writer, "exec %u<&-", writer->held[path]);
    }
    writer->held[path] = writer->flags[path] = 0;
}

void script_hold(Writer *writer, unsigned path, const char *file)
{
    unsigned number = FIRST_DESCRIPTOR;

    for (unsigned i = 0; i < OP_MAX_PATHS; i++) {
        number = MAX(number, writer->held[i] + 1);
    }
    script_line(writer, "exec %u<%s", writer->held[path] = number, file);
}

static void write_open(Writer *writer, unsigned index, const char *path)
{
    const Operation *op = workload_at(writer->workload, index);

    script_release(writer, op->path);
    writer->flags[op->path] = op->flags;
    if (op->flags & O_TRUNC ||
        (op->flags & O_CREAT && !simulation_lookup(&writer->simulation, op->path))) {
        script_line(writer, "true >%s", path);
    }
    if (outlives_its_name(writer->workload, index)) {
        script_hold(writer, op->path, path);
    }
}

static void write_synced(const Writer *writer, uint64_t offset, uint64_t length, const char *file)
{
    if (writer->dialect->checkpoints && !writer->is_racing) {
        script_line(writer, "checkpoint --synced %" PRIu64 " %" PRIu64 " %s", offset, length, file);
    }
}

static void write_data(const Writer *writer, unsigned index, const char *file)
{
    const Operation *op = workload_at(writer->workload, index);
    const char *xfs_io = writer->dialect->xfs_io;
    g_autofree char *range = g_strdup_printf("%" PRIu64 " %" PRIu64, op->offset, op->length);
    unsigned fill = workload_fill_byte(writer->workload, index);
    uint64_t skip = op->offset % PAGE, synced = MIN(op->length, OP_MSYNC_LENGTH);
    uint32_t opened = writer->flags[op->path];

    if (op->kind == OP_FALLOC) {
        script_line(writer, "%s -c '%s%s %s' %s", xfs_io,
                    op->flags & FALLOC_FL_PUNCH_HOLE       ? "fpunch"
                    : op->flags & FALLOC_FL_ZERO_RANGE     ? "fzero"
                    : op->flags & FALLOC_FL_COLLAPSE_RANGE ? "fcollapse"
                    : op->flags & FALLOC_FL_INSERT_RANGE   ? "finsert"
                                                           : "falloc",
                    op->flags & FALLOC_FL_KEEP_SIZE && !(op->flags & FALLOC_FL_PUNCH_HOLE) ? " -k"
                                                                                           : "",
                    range, file);
    } else if (op->kind == OP_MMAPWRITE) {
        script_line(writer,
                    "%s -c 'falloc %s' -c 'mmap -rw %" PRIu64 " %" PRIu64
                    "' -c 'mwrite -S %#x %s' -c 'msync -s %" PRIu64 " %" PRIu64 "' %s",
                    xfs_io, range, op->offset - skip, skip + op->length, fill, range,
                    op->offset - skip, skip + synced, file);
        write_synced(writer, op->offset, synced, file);
    } else {
        script_line(writer, "%s%s%s%s -c 'pwrite -q -S %#x -b %" PRIu64 " %s' %s", xfs_io,
                    op->kind == OP_DWRITE ? " -d -s"
                    : opened & O_DSYNC    ? " -s"
                                          : "",
                    opened & O_APPEND ? " -a" : "", opened & O_DIRECT ? " -d" : "", fill,
                    op->length, range, file);
    }
    if (op->kind == OP_DWRITE) {
        write_synced(writer, op->offset, op->length, file);
    }
}

static void write_node(const Writer *writer, const Operation *op, const char *path)
{
    if (S_ISCHR(op->mode) || S_ISBLK(op->mode)) {
        script_line(writer, "mknod %s %c %u %u", path, S_ISCHR(op->mode) ? 'c' : 'b',
                    major(op->offset), minor(op->offset));
    } else {
        script_line(writer, op->mode & S_IFMT && !S_ISREG(op->mode) ? "mkfifo %s" : "true >%s",
                    path);
    }
}

static void write_names(const Writer *writer, const Operation *op, const char *path)
{
    const Paths *paths = writer->workload->paths;
    const char *other = paths->at[op->other].text;
    g_autofree char *link = paths_link_text(paths, op->path, op->other);
    bool is_directory = simulation_at(&writer->simulation, op->path)->type == SIM_DIRECTORY;
    bool same = simulation_lookup(&writer->simulation, op->path) ==
                simulation_lookup(&writer->simulation, op->other);

    if (op->kind == OP_MKNOD) {
        write_node(writer, op, path);
    } else if (op->kind <= OP_REMOVE) {
        script_line(writer, "%s %s",
                    op->kind == OP_MKDIR ? "mkdir"
                    : is_directory       ? "rmdir"
                                         : "rm",
                    path);
    } else if (op->kind == OP_SYMLINK) {
        script_line(writer, "ln -s %s %s", link, other);
    } else if (op->kind != OP_RENAME || !same) { /* that does nothing, and mv refuses it */
        script_line(writer, "%s %s %s",
                    op->kind == OP_LINK     ? "ln"
                    : op->kind == OP_RENAME ? "mv -T"
                                            : writer->dialect->exchange,
                    path, other);
    }
}

static void write_operation(Writer *writer, unsigned index)
{
    const Operation *op = workload_at(writer->workload, index);
    const Dialect *dialect = writer->dialect;
    const char *path = writer->workload->paths->at[op->path].text;
    unsigned held = op->kind == OP_DWRITE ? 0 : writer->held[op->path];
    g_autofree char *file = held ? g_strdup_printf("/proc/$$/fd/%u", held) : g_strdup(path);

    if (op->kind == OP_CLOSE || op->kind == OP_DWRITE) {
        script_release(writer, op->path);
    }
    if (op->kind == OP_HOLD || op->kind == OP_RELEASE) {
        script_end_race(writer);
        writer->is_racing = op->place;
    } else if (op->kind >= OP_FIRST_SPECIAL) {
        script_write_special(writer, index);
    } else if (op->kind >= OP_FIRST_WIDE) {
        script_write_wide(writer, index);
    } else if (op->kind < OP_CLOSE) {
        write_open(writer, index, path);
    } else if (op->kind > OP_CLOSE && op->kind <= OP_EXCHANGE) {
        write_names(writer, op, path);
    } else if (op->kind == OP_TRUNCATE) {
        script_line(writer, "truncate -s %" PRIu64 " %s", op->length, path);
    } else if (op->kind >= OP_WRITE && op->kind <= OP_FALLOC) {
        write_data(writer, index, file);
    } else if (op->kind == OP_SETXATTR) {
        script_line(writer, "%s -n " OP_XATTR_NAME " -v " OP_XATTR_VALUE " %s", dialect->setfattr,
                    file);
    } else if (op->kind == OP_REMOVEXATTR) {
        script_line(writer, "%s -x " OP_XATTR_NAME " %s", dialect->setfattr, path);
    } else if (op->kind == OP_CHMOD) {
        script_line(writer, "chmod %o %s", op->mode & 07777, path);
    } else if (op->kind == OP_FSYNC && held) {
        script_line(writer, "%s%u", dialect->fsync_fd, held);
    } else if (op->kind == OP_FSYNC || op->kind == OP_FDATASYNC) {
        script_line(writer, "%s %s", op->kind == OP_FSYNC ? dialect->fsync : dialect->fdatasync,
                    file);
    } else if (op->kind == OP_SYNC) {
        script_line(writer, "%s", dialect->sync);
    }
    if ((op->kind == OP_COMMIT || op->kind == OP_CHECKPOINT) && writer->is_racing &&
        dialect->checkpoints) {
        script_line(writer, "checkpoint --nothing");
    }
    simulation_apply(&writer->simulation, op);
}

static void write_part(Writer *writer, unsigned first, unsigned end)
{
    size_t before = writer->text->len;
    bool may_fail = false;

    for (unsigned i = first; i < end; i++) {
        const Operation *op = workload_at(writer->workload, i);
        size_t start = writer->text->len;

        write_operation(writer, i);
        if (i > first && op[-1].place && !operation_only_steers(op->kind)) {
            script_begin_race(writer, start, op[-1].place);
        }
        may_fail |= op->kind == OP_MAYFAIL;
    }
    script_end_race(writer);
    for (unsigned path = 0; path < OP_MAX_PATHS; path++) {
        script_release(writer, path);
    }
    if (writer->text->len == before || may_fail) {
        script_line(writer, "true");
    }
}

static void write_comment(GString *text, const char *comment)
{
    g_auto(GStrv) lines = g_strsplit(comment, "\n", -1);

    for (char **one = lines; *one; one++) {
        g_autofree char *shown = text_printable(*one, false);

        g_string_append_printf(text, "#%s%s\n", *shown ? " " : "", shown);
    }
}

void script_write_test_case(GString *text, const Workload *workload, const char *comment,
                            const char *headers)
{
    Writer writer = {.text = text, .workload = workload, .dialect = &own};
    Features needs = workload_needs(workload);

    simulation_start(&writer.simulation, workload->paths);
    write_comment(text, comment);
    g_string_append(text, headers);
    if (needs) {
        g_autofree char *names = features_text(needs);

        g_string_append_printf(text, "# needs: %s\n", names);
    }
    g_string_append(text, needs & FEATURE_XATTRS ? "# programs: setfattr\n" : "");
    g_string_append(text, needs & FEATURE_INODE_FLAGS ? "# programs: chattr\n" : "");
    if (workload->setup_count) {
        g_string_append(text, "\nsetup() {\n");
        write_part(&writer, 0, workload->setup_count);
        g_string_append(text, "}\n");
    }
    g_string_append(text, "\nworkload() {\n");
    write_part(&writer, workload->setup_count, workload->operations->len);
    g_string_append(text, "}\n");
}

static void write_requirements(GString *text, Features needs)
{
    static const struct {
        Features feature;
        const char *line;
    } requirements[] = {
        {FEATURE_HARDLINKS, "_require_hardlinks"},
        {FEATURE_SYMLINKS, "_require_symlinks"},
        {FEATURE_XATTRS, ". ./common/attr\n_require_attrs"},
        {FEATURE_FALLOCATE, "_require_xfs_io_command falloc"},
        {FEATURE_PUNCH_HOLE, "_require_xfs_io_command fpunch"},
        {FEATURE_ZERO_RANGE, "_require_xfs_io_command fzero"},
        {FEATURE_DIRECT_IO, "_require_odirect"},
        {FEATURE_SHIFT_RANGE, "_require_xfs_io_command fcollapse\n_require_xfs_io_command finsert"},
        {FEATURE_TMPFILE, "_require_xfs_io_command -T"},
        {FEATURE_REFLINKS, ". ./common/reflink\n_require_scratch_reflink"},
        {FEATURE_FREEZE, "_require_freeze"},
        {FEATURE_ACLS, ". ./common/attr\n_require_acls"},
        {FEATURE_EXCHANGE, ". ./common/renameat2\n_require_renameat2 exchange"},
    };

    for (size_t i = 0; i < G_N_ELEMENTS(requirements); i++) {
        if (needs & requirements[i].feature) {
            g_string_append_printf(text, "%s\n", requirements[i].line);
        }
    }
}

static void write_describe(GString *text, const XfstestsWish *wish)
{
    static const char *const commands[][2] = {
        {"size", "stat -c 'size %s'"},
        {"blocks", "stat -c 'blocks %b'"},
        {"nlink", "stat -c 'nlink %h'"},
        {"mode", "stat -c 'mode %a'"},
        {"mtime", "stat -c 'mtime %Y'"},
        {"content", "md5sum"},
        {"xattrs", "getfattr --absolute-names -d"},
        {"target", "readlink"},
    };
    const char *command = "stat -c %F";
    g_autofree char *path = g_shell_quote(wish->path);

    for (size_t i = 0; i < G_N_ELEMENTS(commands); i++) {
        command = g_str_equal(wish->field, commands[i][0]) ? commands[i][1] : command;
    }
    g_string_append_printf(
        text, "\ndescribe()\n{\n\t%s \"$SCRATCH_MNT\"%s 2>/dev/null || echo absent\n}\n\n", command,
        path);
}

/* Another file system would refuse them. */
static void write_options(GString *text, const char *type, const char *assignment,
                          const char *options)
{
    g_autofree char *quoted_type = g_shell_quote(type), *quoted = g_shell_quote(options);

    if (*options) {
        g_string_append_printf(text, "[ \"$FSTYP\" = %s ] && %s%s\n", quoted_type, assignment,
                               quoted);
    }
}

void script_write_xfstests(GString *text, const Workload *workload, const XfstestsWish *wish)
{
    Writer writer = {.text = text, .workload = workload, .dialect = &xfstests};

    simulation_start(&writer.simulation, workload->paths);
    g_string_append(text, "#! /bin/bash\n# SPDX-License-Identifier: GPL-2.0\n#\n");
    write_comment(text, wish->comment);
    g_string_append(text, "#\n. ./common/preamble\n_begin_fstest auto quick log\n\n"
                          "_cleanup()\n{\n\tcd /\n\t_cleanup_flakey\n\trm -r -f $tmp.*\n}\n\n"
                          ". ./common/dmflakey\n_require_scratch\n_require_dm_target flakey\n");
    write_requirements(text, workload_needs(workload));
    write_describe(text, wish);
    write_options(text, wish->type, "MKFS_OPTIONS=\"$MKFS_OPTIONS \"", wish->mkfs_options);
    write_options(text, wish->type, "MOUNT_OPTIONS=\"$MOUNT_OPTIONS -o \"", wish->mount_options);
    g_string_append(text, "_scratch_mkfs >>$seqres.full 2>&1 || _fail \"mkfs failed\"\n");
    g_string_append(text, wish->has_journal ? "_require_metadata_journaling $SCRATCH_DEV\n" : "");
    g_string_append(text, "_init_flakey\n_scratch_mount\n\n"
                          "cd \"$SCRATCH_MNT\" || _fail \"cannot enter the mount\"\n");
    if (workload->setup_count) {
        write_part(&writer, 0, workload->setup_count);
        script_line(&writer, "%s", xfstests.sync);
    }
    write_part(&writer, workload->setup_count, workload->operations->len);
    g_string_append(text, "cd \"$here\" || _fail \"cannot leave the mount\"\n\n"
                          "before=$(describe)\n_flakey_drop_and_remount\nafter=$(describe)\n"
                          "[ \"$before\" = \"$after\" ] || echo \"before the power cut: $before; "
                          "after it: $after\"\n\n"
                          "_scratch_unmount\necho \"Silence is golden\"\nstatus=0\nexit\n");
}

char *script_golden_output(const char *name)
{
    return g_strdup_printf("QA output created by %s\nSilence is golden\n", name);
}
