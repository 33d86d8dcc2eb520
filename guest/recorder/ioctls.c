/* SPDX-License-Identifier: GPL-2.0-or-later */
#include "guest/recorder/ioctls.h"

#include "guest/inspect/attributes.h"
#include "guest/inspect/fs-dump.h"
#include "guest/recorder/files.h"
#include "guest/recorder/live.h"
#include "guest/recorder/requests.h"

#include <dirent.h>
#include <fcntl.h>
#include <linux/fiemap.h>
#include <linux/fs.h>
#include <linux/fsmap.h>
#include <linux/fsverity.h>
#include <stdlib.h>
#include <sys/ioctl.h>
#include <unistd.h>

uint32_t ioctl_request(const Tracee *tracee)
{
    return tracee->call->kind == CALL_IOCTL ? (uint32_t)tracee->args[1] : 0;
}

static bool sets_attributes(uint32_t request)
{
    return request == FS_IOC_SETFLAGS || request == FS_IOC32_SETFLAGS ||
           request == FS_IOC_FSSETXATTR || request == FS_IOC_SETVERSION ||
           request == FS_IOC_SET_ENCRYPTION_POLICY || request == FS_IOC_ENABLE_VERITY;
}

/* These move blocks or write metadata, and must leave every file as it is. */
static bool maintains(uint32_t request)
{
    static const uint32_t requests[] = {
        EXT4_EXTEND_GROUP,         EXT4_RESIZE,
        EXT4_CHECKPOINT,           XFS_GROW,
        BTRFS_IOC_RESIZE,          BTRFS_IOC_DEFRAG,
        BTRFS_IOC_DEFRAG_RANGE,    BTRFS_IOC_BALANCE,
        BTRFS_IOC_BALANCE_V2,      BTRFS_IOC_SCRUB,
        BTRFS_IOC_DEV_REPLACE,     BTRFS_IOC_DEV_INFO,
        F2FS_IOC_RESIZE_FS,        F2FS_IOC_DEFRAGMENT,
        F2FS_IOC_GARBAGE_COLLECT,  F2FS_IOC_GARBAGE_COLLECT_RANGE,
        F2FS_IOC_WRITE_CHECKPOINT,
    };

    for (size_t i = 0; i < sizeof requests / sizeof *requests; i++) {
        if (request == requests[i]) {
            return true;
        }
    }
    return false;
}

bool ioctl_clones(const Tracee *tracee)
{
    return ioctl_request(tracee) == FICLONE || ioctl_request(tracee) == FICLONERANGE;
}

bool ioctl_changes_nothing(const Tracee *tracee)
{
    uint32_t request = ioctl_request(tracee);

    return _IOC_TYPE(request) == 'T' ||
           (_IOC_DIR(request) == _IOC_READ && !sets_attributes(request)) ||
           request == FS_IOC_FIEMAP || request == FIBMAP || request == FIGETBSZ ||
           request == FS_IOC_GETFSMAP || request == FITRIM || request == FITHAW ||
           request == FS_IOC_SETFSLABEL || request == FS_IOC_ADD_ENCRYPTION_KEY;
}

void ioctl_claim(const Tracee *tracee, const struct stat *stat)
{
    uint32_t request = ioctl_request(tracee);

    if (sets_attributes(request)) {
        claim_inode(tracee->claim, inode_key(stat), CLAIM_ATTRIBUTES);
    } else if (ioctl_clones(tracee) || request == F2FS_IOC_START_ATOMIC_WRITE ||
               request == F2FS_IOC_COMMIT_ATOMIC_WRITE || request == EXT4_MOVE_EXTENTS) {
        claim_inode(tracee->claim, inode_key(stat), CLAIM_FILE);
    } else if (!maintains(request)) {
        tracee->claim->scope = S_ISDIR(stat->st_mode) ? SCOPE_TREE : SCOPE_ALL;
    }
}

void ioctl_report_attributes(const Tracee *tracee, const struct stat *stat)
{
    ProcPath path = own_fd_path(tracee->file);
    int fd = tracee_borrow(tracee, (int)tracee->args[0]);
    struct stat borrowed;
    bool is_same = fd >= 0 && fstat(fd, &borrowed) == 0 && inode_key(&borrowed) == inode_key(stat);

    files_report_attributes(path.text, stat,
                            is_same ? attributes_of(fd)
                                    : attributes_at(path.text, stat->st_mode, true));
    if (fd >= 0) {
        close(fd);
    }
}

static void look_at(const char *path, const struct stat *stat)
{
    files_report_and_look(path, stat, (WireDirty){.end = LIVE_END, .leaves = LEAVES_SEEN});
}

/* A file system's own ioctl may name a second file, which the caller must have open for writing. */
static void look_at_others(const Tracee *tracee, const struct stat *first)
{
    DIR *list = opendir(proc_path(tracee->pid, "fd").text);

    for (const struct dirent *entry; list && (entry = readdir(list));) {
        ProcPath path = tracee_fd_path(tracee, (int)strtol(entry->d_name, NULL, 10));
        struct stat link, stat;

        /* The link's mode tells how the file was opened. */
        if (entry->d_type == DT_LNK && lstat(path.text, &link) == 0 && link.st_mode & S_IWUSR &&
            live_stat(path.text, true, &stat) && S_ISREG(stat.st_mode) &&
            inode_key(&stat) != inode_key(first)) {
            dump_inode(path.text, &stat, false, NULL);
            look_at(path.text, &stat);
        }
    }
    if (list) {
        closedir(list);
    }
}

/* No byte changes, but a hole that shares a range of zeroes gets blocks, and the other way round.
 */
static void report_deduplicated(const Tracee *tracee)
{
    struct file_dedupe_range range = {0};
    struct file_dedupe_range_info target;
    struct stat stat;

    tracee_read(tracee, tracee->args[2], &range, sizeof range);
    for (uint64_t i = 0; i < range.dest_count &&
                         tracee_read(tracee, tracee->args[2] + sizeof range + i * sizeof target,
                                     &target, sizeof target);
         i++) {
        ProcPath path = tracee_fd_path(tracee, (int)target.dest_fd);

        if (live_stat(path.text, true, &stat)) {
            dump_inode(path.text, &stat, false, NULL);
        }
    }
}

/* The old blocks may go before the new ones come. Returns the range that has got the new. */
static WireDirty report_cloned(const Tracee *tracee, const struct stat *stat)
{
    struct file_clone_range clone = {.src_fd = (int)tracee->args[2]};
    struct stat source = {0};

    if (ioctl_request(tracee) == FICLONERANGE) {
        tracee_read(tracee, tracee->args[2], &clone, sizeof clone);
    }

    WireDirty range = {.start = clone.dest_offset,
                       .end = clone.src_length ? clone.dest_offset + clone.src_length : LIVE_END,
                       .leaves = LEAVES_ZEROES};

    files_report_and_look(own_fd_path(tracee->file).text, stat, range);
    if (!clone.src_length) {
        bool is_other = live_stat(tracee_fd_path(tracee, (int)clone.src_fd).text, true, &source) &&
                        inode_key(&source) != inode_key(stat) &&
                        (uint64_t)source.st_size > clone.src_offset;

        range.end = range.start + (is_other ? (uint64_t)source.st_size - clone.src_offset : 0);
    }
    return range;
}

WireDirty ioctl_report_content(const Tracee *tracee, const struct stat *stat)
{
    uint32_t request = ioctl_request(tracee);
    ProcPath path = own_fd_path(tracee->file);

    /* No byte changes, but on the way the file may have more blocks than before or after. */
    if (request == EXT4_MOVE_EXTENTS || request == FS_IOC_ENABLE_VERITY) {
        files_report_change(path.text, stat, (WireDirty){.leaves = LEAVES_ZEROES}, NULL);
    }
    if (sets_attributes(request) || maintains(request)) {
        return (WireDirty){0};
    }
    if (S_ISDIR(stat->st_mode)) {
        files_report_tree();
    } else if (ioctl_clones(tracee)) {
        return report_cloned(tracee, stat);
    } else if (request == FIDEDUPERANGE) {
        report_deduplicated(tracee);
    } else {
        if (request != EXT4_MOVE_EXTENTS) {
            look_at(path.text, stat);
        }
        look_at_others(tracee, stat);
    }
    return (WireDirty){0};
}
