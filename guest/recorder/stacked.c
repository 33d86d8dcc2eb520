/* SPDX-License-Identifier: GPL-2.0-or-later */
#include "guest/recorder/stacked.h"

#include "guest/agent/channel.h"
#include "guest/agent/host-root.h"
#include "guest/recorder/files.h"
#include "guest/recorder/live.h"
#include "guest/recorder/steps.h"
#include "guest/recorder/timers.h"
#include "guest/recorder/tracee.h"

#include <fcntl.h>
#include <glob.h>
#include <linux/loop.h>
#include <mntent.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/ioctl.h>
#include <sys/mount.h>
#include <unistd.h>

/* Only a device that has a file has this. */
#define BACKING_FILES "/sys/block/loop*/loop/backing_file"

bool stacked_is_request(uint32_t request)
{
    return request == LOOP_SET_FD || request == LOOP_CONFIGURE || request == LOOP_CHANGE_FD;
}

static void look_at_loop(const char *knob)
{
    char path[PATH_MAX] = "";
    int fd = open(knob, O_RDONLY | O_CLOEXEC);
    ssize_t size = read(fd, path, sizeof path - 1);
    struct stat stat;

    close(fd);
    path[size > 0 ? size - 1 : 0] = '\0';
    fd = open(path, O_PATH | O_CLOEXEC);
    if (fd >= 0 && live_stat(own_fd_path(fd).text, true, &stat) && !files_is_given_away(&stat)) {
        Tracee self = {.pid = getpid(), .group = getpid(), .program = "the kernel"};

        step_begin(&self, "loop");
        files_give_away(own_fd_path(fd).text, &stat);
        step_end(&self);
        timers_after(self.step, fd);
        step_remark("the bytes of a file behind a loop device");
    }
    if (fd >= 0) {
        close(fd);
    }
}

/* The table of mounts has the directory as it was given. */
static void look_at_layer(const struct mntent *mount, const char *key, pid_t pid)
{
    const char *option = hasmntopt(mount, key), *given = option ? option + strlen(key) + 1 : "";
    const char *from = pid == getpid() ? (*given == '/' ? "" : GUEST_MOUNT)
                       : *given == '/' ? "root"
                                       : "cwd";
    char path[PATH_MAX], real[PATH_MAX] = "";
    struct stat stat;

    snprintf(path, sizeof path, "%s/%.*s", pid == getpid() ? from : proc_path(pid, "%s", from).text,
             (int)strcspn(given, ","), given);

    int fd = option ? open(path, O_PATH | O_CLOEXEC) : -1;

    if (fd < 0) {
        return;
    }
    if (live_stat(own_fd_path(fd).text, true, &stat) &&
        readlink(own_fd_path(fd).text, real, sizeof real - 1) > 0 &&
        strncmp(host_root_strip(real), GUEST_MOUNT "/", strlen(GUEST_MOUNT "/")) == 0) {
        const char *inner = host_root_strip(real) + strlen(GUEST_MOUNT);

        reply(REPLY_OPAQUE, NULL, 0, inner, strlen(inner));
    }
    close(fd);
}

void stacked_look(pid_t pid)
{
    FILE *mounts = setmntent(proc_path(pid, "mounts").text, "re");
    glob_t loops = {0};

    glob(BACKING_FILES, 0, NULL, &loops);
    for (size_t i = 0; i < loops.gl_pathc; i++) {
        look_at_loop(loops.gl_pathv[i]);
    }
    globfree(&loops);
    for (const struct mntent *mount; mounts && (mount = getmntent(mounts));) {
        if (strcmp(mount->mnt_type, "overlay") == 0) {
            look_at_layer(mount, "upperdir", pid);
            look_at_layer(mount, "workdir", pid);
        }
    }
    if (mounts) {
        endmntent(mounts);
    }
}

static bool is_stacked(const struct mntent *mount)
{
    return strncmp(mount->mnt_dir, GUEST_MOUNT "/", strlen(GUEST_MOUNT "/")) == 0 ||
           strncmp(mount->mnt_fsname, "/dev/loop", strlen("/dev/loop")) == 0 ||
           (strcmp(mount->mnt_type, "overlay") == 0 && strcmp(mount->mnt_dir, GUEST_MOUNT) != 0 &&
            strcmp(mount->mnt_dir, GUEST_HOST_ROOT) != 0 && !live_copies_up());
}

void stacked_remove(void)
{
    FILE *mounts = setmntent("/proc/mounts", "re");
    glob_t loops = {0};

    for (const struct mntent *mount; mounts && (mount = getmntent(mounts));) {
        if (is_stacked(mount)) {
            umount2(mount->mnt_dir, MNT_DETACH);
        }
    }
    if (mounts) {
        endmntent(mounts);
    }
    glob(BACKING_FILES, 0, NULL, &loops);
    for (size_t i = 0; i < loops.gl_pathc; i++) {
        char device[32];

        snprintf(device, sizeof device, "/dev/loop%ld",
                 strtol(loops.gl_pathv[i] + strlen("/sys/block/loop"), NULL, 10));

        int fd = open(device, O_RDONLY | O_CLOEXEC);

        ioctl(fd, LOOP_CLR_FD);
        close(fd);
    }
    globfree(&loops);
}
