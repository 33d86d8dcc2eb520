/* SPDX-License-Identifier: GPL-2.0-or-later */
/* fs-dump and dir-dump as commands that print text. */
#include "guest/agent/channel.h"
#include "guest/commands/helpers.h"
#include "guest/inspect/dir-dump.h"
#include "guest/inspect/fs-dump.h"

#include <ctype.h>
#include <inttypes.h>
#include <string.h>

static int problems;

static void print_bytes(const char *bytes, size_t size)
{
    for (size_t i = 0; i < size; i++) {
        unsigned char byte = (unsigned char)bytes[i];

        printf(isprint(byte) && byte != '\\' ? "%c" : "\\x%02x", byte);
    }
    putchar('\n');
}

static void print_attributes(const WireAttributes *attributes)
{
    if (attributes->flags & ATTRIBUTE_FLAGS || attributes->project) {
        printf("flags %#x project %u ", attributes->flags & ATTRIBUTE_FLAGS, attributes->project);
    }
}

static void print_record(ReplyType type, const void *head, const void *tail, size_t tail_size)
{
    const WireInode *inode = head;

    switch (type) {
    case REPLY_INODE:
        printf("mode %06o owner %u:%u nlink %" PRIu64 " size %" PRIu64 " blocks %" PRIu64
               " atime %" PRId64 " mtime %" PRId64 " ctime %" PRId64 " ",
               inode->mode, inode->uid, inode->gid, inode->nlink, inode->size, inode->blocks,
               inode->atime.seconds, inode->mtime.seconds, inode->ctime.seconds);
        print_attributes(&inode->attributes);
        break;
    case REPLY_XATTR:
        printf("  xattr %s=", (const char *)head);
        break;
    case REPLY_TARGET:
        printf("  target ");
        break;
    case REPLY_DATA:
        printf("  at %" PRIu64 " ", *(const uint64_t *)head);
        break;
    case REPLY_PROBLEM:
        problems++;
        printf("problem: %s: ", (const char *)head);
        break;
    default:
        return;
    }
    print_bytes(tail, tail_size);
}

int fs_dump_main(int argc, char **argv)
{
    reply_redirect(print_record);
    fs_dump(argc > 1 ? argv[1] : ".", &(DumpOptions){0});
    return problems != 0;
}

static void list_directory(const WalkEntry *entry, void *data)
{
    if (S_ISDIR(entry->stat.st_mode)) {
        dir_dump(entry, data);
    }
}

int dir_dump_main(int argc, char **argv)
{
    reply_redirect(print_record);
    walk(argc > 1 ? argv[1] : ".",
         &(Walker){.after = list_directory, .problem = dump_walk_problem, .data = stdout});
    return problems != 0;
}
