/* SPDX-License-Identifier: GPL-2.0-or-later */
/*
 * power watch COMMAND...: runs that, and keeps the file POWER_IS_OFF for as long as it has made the
 * drive deaf: by shutting its file system down, or with a table for dm-flakey that drops writes.
 * power cut: marks a checkpoint in the trace.
 * power return: makes all that the drive has got durable, since it starts with an empty cache.
 */
#include "guest/agent/channel.h"
#include "guest/commands/helpers.h"
#include "guest/recorder/tracee.h"

#include <err.h>
#include <fcntl.h>
#include <linux/dm-ioctl.h>
#include <linux/filter.h>
#include <linux/seccomp.h>
#include <poll.h>
#include <stddef.h>
#include <string.h>
#include <sys/ioctl.h>
#include <sys/syscall.h>
#include <sys/wait.h>
#include <unistd.h>

#define POWER_IS_OFF GUEST_OWN GUEST_XFSTEST "/power-is-off"

/* Every file system that can shut down has taken over this number from XFS. */
#define SHUT_DOWN _IOR('X', 125, uint32_t)

static int listen_for_outages(void)
{
    struct sock_filter code[] = {
        BPF_STMT(BPF_LD | BPF_W | BPF_ABS, offsetof(struct seccomp_data, nr)),
        BPF_JUMP(BPF_JMP | BPF_JEQ | BPF_K, SYS_ioctl, 0, 4),
        BPF_STMT(BPF_LD | BPF_W | BPF_ABS, offsetof(struct seccomp_data, args[1])),
        BPF_JUMP(BPF_JMP | BPF_JEQ | BPF_K, SHUT_DOWN, 1, 0),
        BPF_JUMP(BPF_JMP | BPF_JEQ | BPF_K, DM_TABLE_LOAD, 0, 1),
        BPF_STMT(BPF_RET | BPF_K, SECCOMP_RET_USER_NOTIF),
        BPF_STMT(BPF_RET | BPF_K, SECCOMP_RET_ALLOW),
    };

    return (int)syscall(SYS_seccomp, SECCOMP_SET_MODE_FILTER, SECCOMP_FILTER_FLAG_NEW_LISTENER,
                        &(struct sock_fprog){sizeof code / sizeof *code, code});
}

static void switch_power(bool on)
{
    if (on) {
        unlink(POWER_IS_OFF);
    } else {
        close(creat(POWER_IS_OFF, 0644));
    }
}

/* A test may shut down another file system that it has mounted inside that one. */
static bool is_on_the_drive(const char *path)
{
    struct statx file, root;

    return statx(AT_FDCWD, path, 0, STATX_MNT_ID, &file) == 0 &&
           statx(AT_FDCWD, GUEST_MOUNT, 0, STATX_MNT_ID, &root) == 0 &&
           (file.stx_mnt_id == root.stx_mnt_id ||
            (file.stx_dev_major == root.stx_dev_major && file.stx_dev_minor == root.stx_dev_minor));
}

static void on_call(const struct seccomp_notif *call)
{
    Tracee caller = {.pid = (pid_t)call->pid};
    char text[PATH_MAX] = "";
    struct dm_ioctl table;

    if ((uint32_t)call->data.args[1] == SHUT_DOWN) {
        if (is_on_the_drive(tracee_fd_path(&caller, (int)call->data.args[0]).text)) {
            switch_power(false);
        }
    } else if (tracee_read(&caller, call->data.args[2], &table, sizeof table) &&
               tracee_read_string(
                   &caller, call->data.args[2] + table.data_start + sizeof(struct dm_target_spec),
                   text) &&
               strstr(text, GUEST_DEVICE)) {
        switch_power(!strstr(text, "drop_writes"));
    }
}

static int watch(char **command)
{
    int listener = listen_for_outages(), status = 0;
    pid_t pid = listener < 0 ? -1 : fork();

    if (pid == 0) {
        execv(*command, command);
    }
    if (pid <= 0) {
        err(126, "cannot run %s", *command);
    }

    struct pollfd fds[] = {{listener, POLLIN, 0},
                           {(int)syscall(SYS_pidfd_open, pid, 0), POLLIN, 0}};
    while (poll(fds, 2, -1) > 0 && !fds[1].revents) {
        struct seccomp_notif call = {0};

        if (ioctl(listener, SECCOMP_IOCTL_NOTIF_RECV, &call) == 0) {
            on_call(&call);
            ioctl(listener, SECCOMP_IOCTL_NOTIF_SEND,
                  &(struct seccomp_notif_resp){call.id, .flags = SECCOMP_USER_NOTIF_FLAG_CONTINUE});
        }
    }
    waitpid(pid, &status, 0);
    return WIFEXITED(status) ? WEXITSTATUS(status) : 128 + WTERMSIG(status);
}

int power_main(int argc, char **argv)
{
    if (argc > 2 && strcmp(argv[1], "watch") == 0) {
        return watch(argv + 2);
    }
    if (argc == 2 && strcmp(argv[1], "cut") == 0) {
        mark_prepare();
        mark(MARK_CHECKPOINT);
        return 0;
    }
    if (argc != 2 || strcmp(argv[1], "return") != 0) {
        errx(2, "usage: power watch COMMAND... | cut | return");
    }
    return fsync(open(GUEST_DEVICE, O_RDONLY)) != 0;
}
