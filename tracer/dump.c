/* SPDX-License-Identifier: GPL-2.0-or-later */
#include "tracer/dump.h"

#include "common/text.h"
#include "vm/actions.h"

#include <linux/fs.h>
#include <sys/stat.h>
#include <sys/sysmacros.h>

#define MAX_TEXT 256
#define SECTOR 512
#define MIN_MARKED 4 /* fewer bytes could be a file's own */
#define MAX_PROBLEMS 100
#define MAX_PIECES (1U << 20)
#define MAX_COUNT (1ULL << 36) /* of links or blocks, which the oracle adds up */

struct DumpReader {
    Arena *arena;
    Contents *contents;
    EntryHandler *handler;
    void *data;
    DumpProblems problems;
    Entry entry; /* has no mode between two */
    WireInode inode;
    uint64_t root; /* the first inode that was reported */
    bool root_folds;
    bool has_content;
    GArray *pieces;
    char start[MAX_TEXT];
};

DumpReader *dump_reader_new(Arena *arena, Contents *contents, EntryHandler *handler, void *data)
{
    return ARENA_NEW(
        arena, DumpReader, arena, contents, handler, data,
        .pieces = ARENA_KEEP(arena, g_array_new(FALSE, FALSE, sizeof(Piece)), g_array_unref));
}

DumpProblems dump_reader_problems(const DumpReader *reader)
{
    return reader->problems;
}

static EntryType type_of(uint32_t mode)
{
    static const uint32_t formats[] = {0,       S_IFDIR,  S_IFREG, S_IFLNK,
                                       S_IFIFO, S_IFSOCK, S_IFCHR, S_IFBLK};
    EntryType type = TYPE_BLOCK;

    while (type && formats[type] != (mode & S_IFMT)) {
        type--;
    }
    return type;
}

static const char *text_of(const DumpReader *reader, const void *bytes, size_t size)
{
    return arena_take(reader->arena, text_from_bytes(bytes, size));
}

/*
 * A reading of the guest's clock is named by its phase. What recovery stamps counts as the
 * workload's: replaying a log stamps what the logged operation did.
 */
static const char *time_text(Arena *arena, WireTime time)
{
    if (time.seconds >= ERA_SETUP - ERA_LENGTH / 2 &&
        time.seconds < ERA_RECOVERY + ERA_LENGTH / 2) {
        return time.seconds < ERA_WORKLOAD - ERA_LENGTH / 2 ? "setup" : "workload";
    }
    g_autoptr(GDateTime) date =
        ABS(time.seconds / 2) < 1L << 40 ? g_date_time_new_from_unix_utc(time.seconds) : NULL;
    g_autofree char *text = date ? g_date_time_format(date, "%Y-%m-%dT%H:%M:%S")
                                 : g_strdup_printf("@%ld", time.seconds);
    return time.nanoseconds ? arena_printf(arena, "%s.%09ldZ", text, time.nanoseconds)
                            : arena_printf(arena, "%sZ", text);
}

/* As lsattr and xfs_io know them. What tells only how an inode happens to be stored is left out. */
static const char *flag_names(Arena *arena, const WireAttributes *attributes)
{
    static const struct {
        const char *name;
        uint32_t flag, xflag;
    } flags[] = {
        {"secure_deletion", FS_SECRM_FL, 0},
        {"undeletable", FS_UNRM_FL, 0},
        {"compress", FS_COMPR_FL, 0},
        {"sync", FS_SYNC_FL, FS_XFLAG_SYNC},
        {"immutable", FS_IMMUTABLE_FL, FS_XFLAG_IMMUTABLE},
        {"append", FS_APPEND_FL, FS_XFLAG_APPEND},
        {"nodump", FS_NODUMP_FL, FS_XFLAG_NODUMP},
        {"noatime", FS_NOATIME_FL, FS_XFLAG_NOATIME},
        {"encrypted", FS_ENCRYPT_FL, 0},
        {"journal_data", FS_JOURNAL_DATA_FL, 0},
        {"notail", FS_NOTAIL_FL, 0},
        {"dirsync", FS_DIRSYNC_FL, 0},
        {"topdir", FS_TOPDIR_FL, 0},
        {"verity", FS_VERITY_FL, 0},
        {"nocow", FS_NOCOW_FL, 0},
        {"dax", FS_DAX_FL, FS_XFLAG_DAX},
        {"projinherit", FS_PROJINHERIT_FL, FS_XFLAG_PROJINHERIT},
        {"casefold", FS_CASEFOLD_FL, 0},
        {"realtime", 0, FS_XFLAG_REALTIME},
        {"rtinherit", 0, FS_XFLAG_RTINHERIT},
        {"nosymlinks", 0, FS_XFLAG_NOSYMLINKS},
        {"extsize", 0, FS_XFLAG_EXTSIZE},
        {"extszinherit", 0, FS_XFLAG_EXTSZINHERIT},
        {"nodefrag", 0, FS_XFLAG_NODEFRAG},
        {"filestream", 0, FS_XFLAG_FILESTREAM},
        {"cowextsize", 0, FS_XFLAG_COWEXTSIZE},
    };
    g_autoptr(GString) names = g_string_new(NULL);

    for (size_t i = 0; i < G_N_ELEMENTS(flags); i++) {
        if (attributes->flags & flags[i].flag || attributes->xflags & flags[i].xflag) {
            g_string_append_printf(names, "%s%s", names->len ? "," : "", flags[i].name);
        }
    }
    return names->len ? arena_text(arena, names->str) : NULL;
}

/* A file system that ignores letter case throughout may show that as a flag of every inode. */
static const WireAttributes *own_attributes(DumpReader *reader)
{
    WireAttributes *attributes = &reader->inode.attributes;

    reader->root = reader->root ? reader->root : reader->inode.inode;
    if (reader->inode.inode == reader->root && attributes->known) {
        reader->root_folds = attributes->flags & FS_CASEFOLD_FL;
    }
    attributes->flags &= reader->root_folds ? ~(uint32_t)FS_CASEFOLD_FL : ~0U;
    return attributes;
}

static void finish_entry(DumpReader *reader)
{
    Entry *entry = &reader->entry;

    if (entry->mode && reader->has_content) {
        Hash name = contents_add(reader->contents, reader->pieces->data,
                                 reader->pieces->len * sizeof(Piece));

        entry->content = arena_text(reader->arena, hash_text(name).text);
        entry->text =
            entry->size <= MAX_TEXT ? text_of(reader, reader->start, (size_t)entry->size) : NULL;
    }
    if (entry->mode) {
        reader->handler(reader->data, entry, &reader->inode);
    }
    entry->mode = NULL;
}

static bool begin_entry(DumpReader *reader, const uint8_t *bytes, size_t size)
{
    const WireInode *inode = &reader->inode;
    Arena *arena = reader->arena;

    if (size < sizeof *inode || size > sizeof *inode + PATH_MAX) {
        return false;
    }
    memcpy(&reader->inode, bytes, sizeof *inode);
    const WireAttributes *attributes = own_attributes(reader);
    reader->entry = (Entry){
        .path = size > sizeof *inode ? text_of(reader, bytes + sizeof *inode, size - sizeof *inode)
                                     : NULL,
        .type = type_of(inode->mode),
        .size = (int64_t)MIN(inode->size, INT64_MAX),
        .nlink = (int64_t)MIN(inode->nlink, MAX_COUNT),
        .uid = inode->uid,
        .gid = inode->gid,
        .blocks = (int64_t)MIN(inode->blocks, MAX_COUNT),
        .mode = arena_printf(arena, "%04o", inode->mode & 07777),
        .atime = time_text(arena, inode->atime),
        .mtime = time_text(arena, inode->mtime),
        .ctime = time_text(arena, inode->ctime),
        .flags = flag_names(arena, attributes),
        .project = attributes->project,
        .extsize = attributes->extsize,
        .cowextsize = attributes->cowextsize,
        .nocompress = !!(attributes->flags & FS_NOCOMP_FL),
    };
    if (S_ISCHR(inode->mode) || S_ISBLK(inode->mode)) {
        reader->entry.device = arena_printf(arena, "%u:%u", major(inode->rdev), minor(inode->rdev));
    }
    reader->has_content = false;
    g_array_set_size(reader->pieces, 0);
    memset(reader->start, 0, sizeof reader->start);
    return true;
}

/* Stale data comes in whole sectors, as far as the file goes. */
static void find_marker(Entry *entry, uint64_t offset, const uint8_t *bytes, size_t size)
{
    for (size_t at = 0; at + MIN_MARKED <= size && !entry->is_stale; at += SECTOR) {
        size_t same = 0, length = MIN(size - at, SECTOR);

        while (same < length &&
               bytes[at + same] == (uint8_t)STALE_MARKER[same % STALE_MARKER_SIZE]) {
            same++;
        }
        entry->is_stale = same == length;
        entry->stale_at = entry->is_stale ? (int64_t)MIN(offset + at, INT64_MAX) : 0;
    }
}

static bool add_data(DumpReader *reader, const uint8_t *bytes, size_t size)
{
    GArray *pieces = reader->pieces;
    Piece piece;

    if (size <= sizeof piece.offset || size > sizeof piece.offset + WIRE_CHUNK ||
        pieces->len == MAX_PIECES) {
        return false;
    }
    memcpy(&piece.offset, bytes, sizeof piece.offset);
    bytes += sizeof piece.offset;
    size -= sizeof piece.offset;
    if (piece.offset % WIRE_CHUNK ||
        (pieces->len && piece.offset <= g_array_index(pieces, Piece, pieces->len - 1).offset)) {
        return false;
    }
    if (piece.offset == 0) {
        memcpy(reader->start, bytes, MIN(size, sizeof reader->start));
    }
    find_marker(&reader->entry, piece.offset, bytes, size);
    piece.hash = contents_add(reader->contents, bytes, size);
    g_array_append_val(pieces, piece);
    return true;
}

/* An extended attribute and a problem are each two texts with a NUL between them. */
static bool add_pair(DumpReader *reader, ReplyType type, const uint8_t *bytes, size_t size)
{
    size_t first_size = strnlen((const char *)bytes, size);

    if (first_size == size || (type == REPLY_XATTR && !reader->entry.mode)) {
        return false;
    }
    Complaint pair = {text_of(reader, bytes, first_size),
                      .found = text_of(reader, bytes + first_size + 1, size - first_size - 1)};
    if (type == REPLY_XATTR) {
        pairs_set(reader->arena, &reader->entry.xattrs, pair.path, pair.found);
    } else if (reader->problems.count < MAX_PROBLEMS) {
        LIST_ADD(reader->arena, reader->problems, pair);
    }
    return true;
}

DumpVerdict dump_reader_take(DumpReader *reader, ReplyType type, const uint8_t *bytes, size_t size)
{
    bool ok = reader->entry.mode != NULL;

    if (type == REPLY_XATTR || type == REPLY_PROBLEM) {
        ok = add_pair(reader, type, bytes, size);
    } else if (type == REPLY_TARGET && ok) {
        reader->entry.target = text_of(reader, bytes, size);
    } else if (type == REPLY_CONTENT) {
        reader->has_content = true;
    } else if (type == REPLY_DATA) {
        ok = ok && add_data(reader, bytes, size);
    } else {
        finish_entry(reader);
        if (type != REPLY_INODE) {
            return DUMP_NOT_MINE;
        }
        ok = begin_entry(reader, bytes, size);
    }
    return ok ? DUMP_TAKEN : DUMP_MALFORMED;
}
