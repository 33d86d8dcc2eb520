/* SPDX-License-Identifier: GPL-2.0-or-later */
#include "guest/recorder/live.h"

#include "protocol/agent.h"

#include <linux/magic.h>
#include <mntent.h>
#include <string.h>
#include <sys/mount.h>
#include <sys/statfs.h>
#include <sys/sysmacros.h>

static dev_t device;
static long fs_type;
static LiveOptions options;

/* Our view is a writeable mount, so it says "ro" only if the file system itself is. */
void live_remounted(void)
{
    FILE *mounts = setmntent("/proc/mounts", "re");

    for (const struct mntent *entry; mounts && (entry = getmntent(mounts));) {
        if (strcmp(entry->mnt_dir, LIVE_MOUNT) == 0) {
            options = (LiveOptions){hasmntopt(entry, "ro"), hasmntopt(entry, "sync"),
                                    hasmntopt(entry, "sync") || hasmntopt(entry, "dirsync")};
        }
    }
    if (mounts) {
        endmntent(mounts);
    }
}

LiveOptions live_options(void)
{
    return options;
}

bool live_copies_up(void)
{
    return fs_type == OVERLAYFS_SUPER_MAGIC;
}

bool live_begin(void)
{
    struct stat root;
    struct statfs fs;

    if (stat(GUEST_MOUNT, &root) != 0 || statfs(GUEST_MOUNT, &fs) != 0 ||
        mount(GUEST_MOUNT, LIVE_MOUNT, NULL, MS_BIND, NULL) != 0 ||
        mount(NULL, LIVE_MOUNT, NULL, MS_BIND | MS_REMOUNT | MS_NOATIME, NULL) != 0) {
        return false;
    }
    mount(NULL, GUEST_HOST_ROOT LIVE_MOUNT, NULL, MS_BIND | MS_REMOUNT | MS_NOATIME, NULL);
    device = root.st_dev;
    fs_type = fs.f_type;
    live_remounted();
    return true;
}

void live_end(void)
{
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
    /* A subvolume has a device number of its own, which is that of no drive. */
    return result->st_dev == device || (!major(device) && !major(result->st_dev) &&
                                        statfs(path, &fs) == 0 && fs.f_type == fs_type);
}
