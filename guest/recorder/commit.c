/* SPDX-License-Identifier: GPL-2.0-or-later */
#include "guest/recorder/commit.h"

#include "guest/agent/drives.h"
#include "guest/recorder/live.h"
#include "protocol/agent.h"

#include <dirent.h>
#include <errno.h>
#include <fcntl.h>
#include <linux/btrfs.h>
#include <linux/f2fs.h>
#include <linux/fs.h>
#include <linux/magic.h>
#include <mntent.h>
#include <pthread.h>
#include <semaphore.h>
#include <sys/ioctl.h>
#include <sys/statfs.h>
#include <sys/sysmacros.h>
#include <unistd.h>

#define VOLUME GUEST_OWN "/volume"
#define REMINDER_SECONDS 2

/* On a directory ext4 commits the whole running transaction (ext4_sync_file()). */
static bool sync_root(int root)
{
    return fsync(root) == 0;
}

static bool has_dax(void)
{
    FILE *mounts = setmntent("/proc/mounts", "r");
    bool any = false;

    for (const struct mntent *entry; mounts && (entry = getmntent(mounts));) {
        any |= hasmntopt(entry, "dax=always") != NULL;
    }
    if (mounts) {
        endmntent(mounts);
    }
    return any;
}

/*
 * Trimming forces the log (fs/xfs/xfs_discard.c), and the first block is never free. Persistent
 * memory cannot be trimmed, but with DAX no write waits in memory for a sync to find it.
 */
static bool force_log(int root)
{
    struct statfs fs;

    return fstatfs(root, &fs) == 0 &&
           (ioctl(root, FITRIM, &(struct fstrim_range){0, (uint64_t)fs.f_bsize, 0}) == 0 ||
            (errno == EOPNOTSUPP && has_dax() && syncfs(root) == 0));
}

typedef struct {
    int root;
    sem_t started;
} Reminder;

static void *remind(void *data)
{
    Reminder *reminder = data;

    for (struct timespec limit; clock_gettime(CLOCK_MONOTONIC, &limit) == 0;) {
        limit.tv_sec += REMINDER_SECONDS;
        if (sem_clockwait(&reminder->started, CLOCK_MONOTONIC, &limit) == 0) {
            break;
        }
        ioctl(reminder->root, BTRFS_IOC_START_SYNC, NULL);
    }
    return NULL;
}

/*
 * Unlike BTRFS_IOC_SYNC, this starts no delayed allocation. While transaction_kthread() ends one
 * commit it misses the call for the next, and would then sleep for the profile's whole interval.
 */
static bool commit_transaction(int root)
{
    Reminder reminder = {.root = root};
    uint64_t transaction = 0;
    pthread_t thread;

    sem_init(&reminder.started, 0, 0);
    if ((errno = pthread_create(&thread, NULL, remind, &reminder))) {
        return false;
    }

    int error = ioctl(root, BTRFS_IOC_START_SYNC, &transaction) == 0 ? 0 : errno;

    sem_post(&reminder.started);
    pthread_join(thread, NULL);
    errno = error;
    return !error && ioctl(root, BTRFS_IOC_WAIT_SYNC, &transaction) == 0;
}

static bool write_checkpoint(int root)
{
    return ioctl(root, F2FS_IOC_WRITE_CHECKPOINT) == 0;
}

static bool write_device(const char *path)
{
    int fd = open(path, O_RDONLY | O_CLOEXEC);
    bool ok = fd >= 0 && sync_file_range(fd, 0, 0, WRITE_BACK_AND_WAIT) == 0;

    if (fd >= 0) {
        close(fd);
    }
    return ok;
}

/* As the flusher does, with no flush. A server in user space may have any drive open. */
static bool write_buffers(int root)
{
    struct stat stat;
    bool ok = fstat(root, &stat) == 0;

    if (ok && major(stat.st_dev)) {
        unlink(VOLUME);
        return mknod(VOLUME, S_IFBLK | 0600, stat.st_dev) == 0 && write_device(VOLUME);
    }
    for (unsigned i = 1; ok && i <= drives_count(); i++) {
        ok = write_device(drives_path(i).text);
    }
    return ok && (access(GUEST_PARTITION, F_OK) != 0 || write_device(GUEST_PARTITION));
}

static bool has_journal(void)
{
    DIR *journals = opendir("/proc/fs/jbd2");
    bool any = false;

    for (const struct dirent *entry; journals && (entry = readdir(journals));) {
        any |= *entry->d_name != '.';
    }
    if (journals) {
        closedir(journals);
    }
    return any;
}

typedef struct {
    long magic;
    bool (*commit)(int root);
    CommitKind kind;
} Committer;

static Committer committer(void)
{
    static const Committer known[] = {
        {EXT4_SUPER_MAGIC, sync_root, COMMITS_JOURNAL},
        {XFS_SUPER_MAGIC, force_log, COMMITS_JOURNAL},
        {BTRFS_SUPER_MAGIC, commit_transaction, COMMITS_JOURNAL},
        {F2FS_SUPER_MAGIC, write_checkpoint, COMMITS_JOURNAL},
        {OVERLAYFS_SUPER_MAGIC, sync_root, COMMITS_BELOW},
        {MSDOS_SUPER_MAGIC, write_buffers, COMMITS_BUFFERS},
        {EXFAT_SUPER_MAGIC, write_buffers, COMMITS_BUFFERS},
        {FUSE_SUPER_MAGIC, write_buffers, COMMITS_BUFFERS},
    };
    struct statfs fs = {0};

    statfs(GUEST_MOUNT, &fs);
    if (fs.f_type == EXT4_SUPER_MAGIC && !has_journal()) {
        return (Committer){fs.f_type, write_buffers, COMMITS_BUFFERS};
    }
    for (size_t i = 0; i < sizeof known / sizeof *known; i++) {
        if (known[i].magic == fs.f_type) {
            return known[i];
        }
    }
    return (Committer){0, sync_root, COMMITS_JOURNAL};
}

CommitKind commit_kind(void)
{
    return committer().kind;
}

bool commit_is_known(void)
{
    return committer().magic;
}

bool commit_now(void)
{
    int root = open(GUEST_MOUNT, O_RDONLY | O_DIRECTORY | O_CLOEXEC);
    bool ok = root >= 0 && (committer().commit(root) || errno == EROFS);
    int error = errno;

    if (root >= 0) {
        close(root);
    }
    errno = error;
    return ok;
}
