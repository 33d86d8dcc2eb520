#include "guest/initramfs/live.h"

#include "guest/initramfs/channel.h"
#include "guest/initramfs/fs-dump.h"

#include <limits.h>
#include <search.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/mount.h>
#include <sys/statfs.h>

/* A second view of the mount, with noatime. */
#define LIVE_MOUNT "/live"

typedef struct Mapping {
    struct Mapping *next;
    pid_t pid;
    WireDirty range;
} Mapping;

static dev_t device;
static long fs_type;
static void *reported; /* the inodes whose content the host has */
static Mapping *mappings;
static uint64_t written;

static void *as_key(uint64_t inode)
{
    return (void *)inode;
}

static int compare_keys(const void *a, const void *b)
{
    return (a > b) - (a < b);
}

static void keep_key(void *key)
{
    (void)key;
}

bool live_begin(void)
{
    struct stat root;
    struct statfs fs;

    if (stat(GUEST_MOUNT, &root) != 0 || statfs(GUEST_MOUNT, &fs) != 0) {
        return false;
    }
    written = 0;
    device = root.st_dev;
    fs_type = fs.f_type;
    return mount(GUEST_MOUNT, LIVE_MOUNT, NULL, MS_BIND, NULL) == 0 &&
           mount(NULL, LIVE_MOUNT, NULL, MS_BIND | MS_REMOUNT | MS_NOATIME, NULL) == 0;
}

void live_end(void)
{
    tdestroy(reported, keep_key);
    reported = NULL;
    while (mappings) {
        live_drop_mappings(mappings->pid);
    }
    umount(LIVE_MOUNT);
}

const char *live_root(void)
{
    struct stat view, root;

    return stat(LIVE_MOUNT, &view) == 0 && stat(GUEST_MOUNT, &root) == 0 &&
                   view.st_dev == root.st_dev
               ? LIVE_MOUNT
               : GUEST_MOUNT;
}

bool live_stat(const char *path, bool follow, struct stat *result)
{
    struct statfs fs;

    if ((follow ? stat(path, result) : lstat(path, result)) != 0) {
        return false;
    }
    /* A subvolume has a device number of its own. */
    return result->st_dev == device || (statfs(path, &fs) == 0 && fs.f_type == fs_type);
}

static bool content_is_news(uint64_t inode)
{
    if (tfind(as_key(inode), &reported, compare_keys)) {
        return false;
    }
    tsearch(as_key(inode), &reported, compare_keys);
    return true;
}

static bool never(uint64_t inode)
{
    (void)inode;
    return false;
}

void live_report_tree(bool content)
{
    fs_dump(LIVE_MOUNT, &(DumpOptions){.wants_content = content ? content_is_news : never});
}

void live_report_file(const char *path, const struct stat *stat)
{
    dump_inode(path, stat, false);
    if (S_ISREG(stat->st_mode) && content_is_news(inode_key(stat))) {
        dump_content(path, stat);
    }
}

void live_report_name(int directory, const char *name, bool created)
{
    char path[NAME_MAX + 32];
    struct stat stat;
    size_t size = (size_t)snprintf(path, sizeof path, "/proc/self/fd/%d", directory);

    if (!live_stat(path, true, &stat)) {
        return;
    }
    WireName link = {.directory = inode_key(&stat)};
    dump_inode(path, &stat, false);
    snprintf(path + size, sizeof path - size, "/%s", name);
    if (lstat(path, &stat) == 0) {
        link.inode = inode_key(&stat);
        dump_inode(path, &stat, created);
        if (created) {
            tdelete(as_key(link.inode), &reported, compare_keys);
        }
    }
    reply(REPLY_NAME, &link, sizeof link, name, strlen(name));
}

void *live_write_buffer(uint64_t size)
{
    static char buffer[WIRE_MAX_WRITE];

    written += size;
    return size <= sizeof buffer && written <= WIRE_MAX_WRITTEN ? buffer : NULL;
}

void live_report_write(WireDirty range, const void *bytes)
{
    tdelete(as_key(range.inode), &reported, compare_keys);
    reply(REPLY_DIRTY, &range, sizeof range, bytes, bytes ? range.end - range.start : 0);
}

void live_report_dirty(WireDirty range)
{
    live_report_write(range, NULL);
}

void live_add_mapping(pid_t pid, WireDirty range)
{
    Mapping *mapping = malloc(sizeof *mapping);

    if (!mapping) {
        die("out of memory");
    }
    *mapping = (Mapping){mappings, pid, range};
    mappings = mapping;
    live_report_dirty(range);
}

void live_drop_mappings(pid_t pid)
{
    for (Mapping **link = &mappings; *link;) {
        Mapping *mapping = *link;

        if (mapping->pid == pid) {
            *link = mapping->next;
            free(mapping);
        } else {
            link = &mapping->next;
        }
    }
}

bool live_has_mappings(void)
{
    return mappings != NULL;
}

void live_report_mappings(void)
{
    for (const Mapping *mapping = mappings; mapping; mapping = mapping->next) {
        live_report_dirty(mapping->range);
    }
}
