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
    Contents *contents;
    EntryHandler *handler;
    void *data;
    json_t *entry, *problems;
    WireInode inode;
    uint64_t root; /* the first inode that was reported */
    bool root_folds;
    bool has_content;
    GArray *pieces;
    char start[MAX_TEXT];
};

DumpReader *dump_reader_new(Contents *contents, EntryHandler *handler, void *data)
{
    DumpReader reader = {contents, handler, data, .problems = json_array(),
                         .pieces = g_array_new(FALSE, FALSE, sizeof(Piece))};

    return g_memdup2(&reader, sizeof reader);
}

void dump_reader_free(DumpReader *reader)
{
    json_decref(reader->entry);
    json_decref(reader->problems);
    g_array_unref(reader->pieces);
    g_free(reader);
}

json_t *dump_reader_problems(const DumpReader *reader)
{
    return reader->problems;
}

static const char *type_name(uint32_t mode)
{
    switch (mode & S_IFMT) {
    case S_IFDIR:
        return "dir";
    case S_IFREG:
        return "file";
    case S_IFLNK:
        return "symlink";
    case S_IFIFO:
        return "fifo";
    case S_IFSOCK:
        return "socket";
    case S_IFCHR:
        return "char";
    case S_IFBLK:
        return "block";
    default:
        return "unknown";
    }
}

/*
 * A reading of the guest's clock is named by its phase. What recovery stamps counts as the
 * workload's: replaying a log stamps what the logged operation did.
 */
static json_t *time_value(WireTime time)
{
    if (time.seconds >= ERA_SETUP - ERA_LENGTH / 2 &&
        time.seconds < ERA_RECOVERY + ERA_LENGTH / 2) {
        return json_string(time.seconds < ERA_WORKLOAD - ERA_LENGTH / 2 ? "setup" : "workload");
    }
    g_autoptr(GDateTime) date =
        ABS(time.seconds / 2) < 1L << 40 ? g_date_time_new_from_unix_utc(time.seconds) : NULL;
    g_autofree char *text = date ? g_date_time_format(date, "%Y-%m-%dT%H:%M:%S")
                                 : g_strdup_printf("@%ld", time.seconds);
    return time.nanoseconds ? json_sprintf("%s.%09ldZ", text, time.nanoseconds)
                            : json_sprintf("%sZ", text);
}

static json_t *number(uint64_t value)
{
    return json_integer((json_int_t)MIN(value, INT64_MAX));
}

/* As lsattr and xfs_io know them. What tells only how an inode happens to be stored is left out. */
static json_t *flag_names(const WireAttributes *attributes)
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
    return names->len ? json_string(names->str) : NULL;
}

static json_t *unless_zero(uint32_t value)
{
    return value ? json_integer(value) : NULL;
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

/* Only those that are set, so that they change no other state's id. */
static void add_attributes(json_t *entry, const WireAttributes *attributes)
{
    json_object_update_new(entry,
                           json_pack("{so* so* so* so* so*}", "flags", flag_names(attributes),
                                     "project", unless_zero(attributes->project), "extsize",
                                     unless_zero(attributes->extsize), "cowextsize",
                                     unless_zero(attributes->cowextsize), "nocompress",
                                     unless_zero(!!(attributes->flags & FS_NOCOMP_FL))));
}

static void finish_entry(DumpReader *reader)
{
    g_autoptr(json_t) entry = g_steal_pointer(&reader->entry);

    if (!entry) {
        return;
    }
    if (reader->has_content) {
        Hash name = contents_add(reader->contents, reader->pieces->data,
                                 reader->pieces->len * sizeof(Piece));

        json_object_set_new(entry, "content", json_string(hash_text(name).text));
        if (reader->inode.size <= MAX_TEXT) {
            json_object_set_new(entry, "text", json_bytes(reader->start, reader->inode.size));
        }
    }
    reader->handler(reader->data, entry, &reader->inode);
}

static bool begin_entry(DumpReader *reader, const uint8_t *bytes, size_t size)
{
    const WireInode *inode = &reader->inode;

    if (size < sizeof *inode || size > sizeof *inode + PATH_MAX) {
        return false;
    }
    memcpy(&reader->inode, bytes, sizeof *inode);
    reader->entry = json_pack(
        "{so* ss so so so sI sI so so so so s{}}", "path",
        size > sizeof *inode ? json_bytes(bytes + sizeof *inode, size - sizeof *inode) : NULL,
        "type", type_name(inode->mode), "size", number(inode->size), "nlink",
        number(MIN(inode->nlink, MAX_COUNT)), "mode", json_sprintf("%04o", inode->mode & 07777),
        "uid", (json_int_t)inode->uid, "gid", (json_int_t)inode->gid, "blocks",
        number(MIN(inode->blocks, MAX_COUNT)), "atime", time_value(inode->atime), "mtime",
        time_value(inode->mtime), "ctime", time_value(inode->ctime), "xattrs");
    if (S_ISCHR(inode->mode) || S_ISBLK(inode->mode)) {
        json_object_set_new(reader->entry, "device",
                            json_sprintf("%u:%u", major(inode->rdev), minor(inode->rdev)));
    }
    add_attributes(reader->entry, own_attributes(reader));
    reader->has_content = false;
    g_array_set_size(reader->pieces, 0);
    memset(reader->start, 0, sizeof reader->start);
    return true;
}

/* Stale data comes in whole sectors, as far as the file goes. */
static void find_marker(const DumpReader *reader, uint64_t offset, const uint8_t *bytes,
                        size_t size)
{
    for (size_t at = 0; at + MIN_MARKED <= size && !json_object_get(reader->entry, "stale_at");
         at += SECTOR) {
        size_t same = 0, length = MIN(size - at, SECTOR);

        while (same < length &&
               bytes[at + same] == (uint8_t)STALE_MARKER[same % STALE_MARKER_SIZE]) {
            same++;
        }
        if (same == length) {
            json_object_set_new(reader->entry, "stale_at", number(offset + at));
        }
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
    find_marker(reader, piece.offset, bytes, size);
    piece.hash = contents_add(reader->contents, bytes, size);
    g_array_append_val(pieces, piece);
    return true;
}

/* An extended attribute and a problem are each two texts with a NUL between them. */
static bool add_pair(DumpReader *reader, ReplyType type, const uint8_t *bytes, size_t size)
{
    size_t first_size = strnlen((const char *)bytes, size);

    if (first_size == size || (type == REPLY_XATTR && !reader->entry)) {
        return false;
    }
    g_autofree char *first = text_from_bytes(bytes, first_size);
    g_autoptr(json_t) second = json_bytes(bytes + first_size + 1, size - first_size - 1);
    if (type == REPLY_XATTR) {
        json_object_set(json_object_get(reader->entry, "xattrs"), first, second);
    } else if (json_array_size(reader->problems) < MAX_PROBLEMS) {
        json_array_append_new(reader->problems,
                              json_pack("{ss sO}", "path", first, "found", second));
    }
    return true;
}

DumpVerdict dump_reader_take(DumpReader *reader, ReplyType type, const uint8_t *bytes, size_t size)
{
    bool ok = reader->entry != NULL;

    if (type == REPLY_XATTR || type == REPLY_PROBLEM) {
        ok = add_pair(reader, type, bytes, size);
    } else if (type == REPLY_TARGET && reader->entry) {
        json_object_set_new(reader->entry, "target", json_bytes(bytes, size));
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
