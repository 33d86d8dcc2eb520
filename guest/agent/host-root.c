/* SPDX-License-Identifier: GPL-2.0-or-later */
#include "guest/agent/host-root.h"

#include "guest/recorder/live.h"
#include "protocol/agent.h"

#include <errno.h>
#include <sched.h>
#include <string.h>
#include <sys/mount.h>
#include <unistd.h>

#define LOWER "/lower"
#define SCRATCH "/scratch"

/* The host's files are taken not to change during a run, so all that was read stays cached. */
#define SHARE_OPTIONS "trans=virtio,version=9p2000.L,cache=loose,access=any,msize=512000"
#define LAYERS "lowerdir=" LOWER ",upperdir=" SCRATCH "/upper,workdir=" SCRATCH "/work"

static bool mount_at(const char *point, const char *source, const char *type, unsigned long flags,
                     const char *options)
{
    struct stat stat;

    if (lstat(point, &stat) == 0 && !S_ISDIR(stat.st_mode)) {
        unlink(point);
    }
    return (mkdir(point, 0755) == 0 || errno == EEXIST) &&
           mount(source, point, type, flags, options) == 0;
}

#define BIND(path) mount_at(GUEST_HOST_ROOT path, path, NULL, MS_BIND, NULL)

/* Our root is shared, so that what is mounted in a folder of it shows wherever that is bound. */
static bool attach(void)
{
    static bool attached;

    attached = attached || (mount_at(LOWER, GUEST_HOST_TAG, "9p", MS_RDONLY, SHARE_OPTIONS) &&
                            mount(NULL, "/", NULL, MS_SHARED, NULL) == 0);
    return attached;
}

void host_root_renew(Outcome *outcome)
{
    umount2(GUEST_HOST_ROOT, MNT_DETACH);
    umount2(SCRATCH, MNT_DETACH);
    if (!attach() || !mount_at(SCRATCH, "tmpfs", "tmpfs", 0, "size=75%") ||
        mkdir(SCRATCH "/upper", 0755) != 0 || mkdir(SCRATCH "/work", 0755) != 0 ||
        !mount_at(GUEST_HOST_ROOT, "overlay", "overlay", 0, LAYERS) ||
        !mount_at(GUEST_HOST_ROOT GUEST_OWN, "/", NULL, MS_BIND, NULL) ||
        mount(NULL, GUEST_HOST_ROOT GUEST_OWN, NULL, MS_PRIVATE, NULL) != 0 || !BIND("/proc") ||
        !BIND("/sys") || !BIND("/dev") || !BIND(GUEST_MOUNT) || !BIND(LIVE_MOUNT) ||
        !mount_at(GUEST_HOST_ROOT "/dev/shm", "tmpfs", "tmpfs", 0, NULL)) {
        outcome_fail(outcome, "cannot mount the host's files");
    } else if (mkdir(GUEST_HOST_ROOT "/tmp", 0) == 0) {
        chmod(GUEST_HOST_ROOT "/tmp", 01777);
    }
}

bool host_root_enter(void)
{
    unshare(CLONE_NEWIPC); /* no server meets the shared memory of one that was killed */
    return chroot(GUEST_HOST_ROOT) == 0;
}

char *host_root_strip(char *path)
{
    static const char start[] = GUEST_HOST_ROOT "/";

    return strncmp(path, start, strlen(start)) == 0 ? path + strlen(GUEST_HOST_ROOT) : path;
}
