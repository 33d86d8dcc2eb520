/* SPDX-License-Identifier: GPL-2.0-or-later */
#include "guest/agent/mount.h"

#include "guest/agent/child.h"
#include "guest/agent/drives.h"
#include "guest/agent/key.h"
#include "guest/recorder/stacked.h"
#include "protocol/agent.h"

#include <errno.h>
#include <fcntl.h>
#include <linux/blkpg.h>
#include <linux/fs.h>
#include <mntent.h>
#include <stdio.h>
#include <string.h>
#include <sys/ioctl.h>
#include <sys/mount.h>
#include <sys/stat.h>
#include <unistd.h>

#define UNMOUNT_TRIES 50
#define ATIME_FLAGS (MS_NOATIME | MS_RELATIME | MS_STRICTATIME)

/* The options that mount(8) turns into flags. A later one overrides an earlier one. */
static const struct {
    const char *name;
    unsigned long set, clear;
} flag_options[] = {
    {"defaults", 0, 0},
    {"ro", MS_RDONLY, 0},
    {"rw", 0, MS_RDONLY},
    {"sync", MS_SYNCHRONOUS, 0},
    {"async", 0, MS_SYNCHRONOUS},
    {"dirsync", MS_DIRSYNC, 0},
    {"noatime", MS_NOATIME, ATIME_FLAGS},
    {"atime", 0, MS_NOATIME},
    {"relatime", MS_RELATIME, ATIME_FLAGS},
    {"strictatime", MS_STRICTATIME, ATIME_FLAGS},
    {"nodiratime", MS_NODIRATIME, 0},
    {"lazytime", MS_LAZYTIME, 0},
    {"nolazytime", 0, MS_LAZYTIME},
    {"nodev", MS_NODEV, 0},
    {"noexec", MS_NOEXEC, 0},
    {"nosuid", MS_NOSUID, 0},
};

static unsigned long mount_flags;

bool mount_is_active(void)
{
    static struct stat root;
    struct stat point;

    /* A mount whose root cannot be looked at is a mount all the same. */
    return (root.st_nlink || stat("/", &root) == 0) &&
           (stat(GUEST_MOUNT, &point) != 0 || point.st_dev != root.st_dev);
}

static bool take_flag(const char *option, unsigned long *flags)
{
    for (size_t i = 0; i < sizeof flag_options / sizeof *flag_options; i++) {
        if (strcmp(option, flag_options[i].name) == 0) {
            *flags = (*flags & ~flag_options[i].clear) | flag_options[i].set;
            return true;
        }
    }
    return false;
}

static MountOptions parse_options(char *text)
{
    MountOptions options = {0};
    size_t used = 0;

    for (char *option; (option = strsep(&text, ","));) {
        if (*option && !take_flag(option, &options.flags) && used < sizeof options.data) {
            used += (size_t)snprintf(options.data + used, sizeof options.data - used, "%s%s",
                                     used ? "," : "", option);
        }
    }
    return options;
}

MountOptions mount_current_options(void)
{
    FILE *mounts = setmntent("/proc/mounts", "re");
    MountOptions options = {0};

    for (const struct mntent *entry; mounts && (entry = getmntent(mounts));) {
        if (strcmp(entry->mnt_dir, GUEST_MOUNT) == 0) {
            options = parse_options(entry->mnt_opts);
            snprintf(options.device, sizeof options.device, "%s", entry->mnt_fsname);
        }
    }
    if (mounts) {
        endmntent(mounts);
    }
    return options;
}

void mount_device(const char *device, const char *type, char *options, Outcome *outcome)
{
    MountOptions parsed = parse_options(options);

    mount_flags = parsed.flags;
    if (mount(device, GUEST_MOUNT, type, parsed.flags, parsed.data) != 0) {
        outcome_fail(outcome, "mount");
        return;
    }

    int root = open(GUEST_MOUNT, O_RDONLY | O_DIRECTORY | O_CLOEXEC);

    if (root >= 0) {
        key_add(root, NULL); /* a file system without encryption refuses it */
        close(root);
    }
}

void mount_make_writeable(Outcome *outcome)
{
    if ((mount_flags & MS_RDONLY) &&
        mount(NULL, GUEST_MOUNT, NULL, MS_REMOUNT | (mount_flags & ~MS_RDONLY), "") != 0) {
        outcome_fail(outcome, "remount read-write");
    }
}

void mount_sync(Outcome *outcome)
{
    int fd = open(GUEST_MOUNT, O_RDONLY | O_CLOEXEC);

    /* Twice: writing data back can dirty metadata again. */
    if (fd < 0 || syncfs(fd) != 0 || syncfs(fd) != 0) {
        outcome_fail(outcome, "sync");
    }
    if (fd >= 0) {
        close(fd);
    }
}

/* A frozen file system would outlive its mount, and be what the next mount gets. */
static void thaw(void)
{
    int fd = open(GUEST_MOUNT, O_RDONLY | O_DIRECTORY | O_CLOEXEC);

    if (fd >= 0) {
        ioctl(fd, FITHAW, 0);
        close(fd);
    }
}

void mount_end(uint32_t timeout_ms, Outcome *outcome)
{
    int tries = 0, failed;

    thaw();
    /* An io_uring lets go of its files some time after its process has ended. */
    while ((failed = umount(GUEST_MOUNT)) && errno == EBUSY && ++tries < UNMOUNT_TRIES) {
        stacked_remove();
        usleep(20000);
    }
    if (failed) {
        outcome_fail(outcome, "unmount");
    } else if (!child_wait_for_all(timeout_ms / 2)) {
        errno = EBUSY;
        outcome_fail(outcome, "a process outlived the mount");
    }
}

void mount_check_drives_free(Outcome *outcome)
{
    for (unsigned i = 1; i <= drives_count(); i++) {
        int fd = open(drives_path(i).text, O_RDONLY | O_EXCL | O_CLOEXEC);

        if (fd < 0) {
            outcome_fail(outcome, "drive %u is still held", i);
        } else {
            close(fd);
        }
    }
}

/* Unmounting has dropped the inodes and their pages. What is left is the device's own cache. */
static void drop_cache(const char *device, Outcome *outcome)
{
    int fd = open(device, O_RDONLY | O_CLOEXEC);

    if (fd < 0 || ioctl(fd, BLKFLSBUF, 0) != 0) {
        outcome_fail(outcome, "cannot drop the cache of %s", device);
    }
    if (fd >= 0) {
        close(fd);
    }
}

/* The host has read the partition table, so the kernel needs no driver for its kind. */
void mount_forget_disk(int64_t offset, int64_t length, Outcome *outcome)
{
    static struct blkpg_partition partition = {.pno = 1};

    drives_forget_zones();
    if (partition.start != offset || partition.length != length) {
        int fd = open(GUEST_DEVICE, O_RDONLY | O_CLOEXEC);

        ioctl(fd, BLKPG,
              &(struct blkpg_ioctl_arg){BLKPG_DEL_PARTITION, 0, sizeof partition, &partition});
        partition.start = offset;
        partition.length = length;
        if (length && ioctl(fd, BLKPG,
                            &(struct blkpg_ioctl_arg){BLKPG_ADD_PARTITION, 0, sizeof partition,
                                                      &partition}) != 0) {
            outcome_fail(outcome, "cannot add the partition");
        }
        close(fd);
    }
    for (unsigned i = 1; i <= drives_count(); i++) {
        drop_cache(drives_path(i).text, outcome);
    }
    if (length) {
        drop_cache(GUEST_PARTITION, outcome);
    }
}
