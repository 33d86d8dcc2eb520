/* SPDX-License-Identifier: GPL-2.0-or-later */
#include "guest/recorder/promise.h"

#include "guest/agent/channel.h"
#include "guest/agent/host-root.h"
#include "guest/inspect/fs-dump.h"
#include "guest/recorder/files.h"
#include "guest/recorder/live.h"
#include "guest/recorder/mappings.h"
#include "guest/recorder/steps.h"

#include <fcntl.h>
#include <stdio.h>
#include <unistd.h>

#define SUBJECT_SIZE (PATH_MAX + NAME_MAX + 2)

void promise_begin(Tracee *tracee)
{
    tracee->changes = files_changes();
    step_report(REPLY_PERSIST, tracee, "", 0);
}

static void report_subject(const Tracee *tracee, WireSubject subject, const char *path)
{
    subject.pid = tracee_id(tracee);
    reply(REPLY_SUBJECT, &subject, sizeof subject, path, strlen(path));
}

/* Returns the path from the mount's root, which for the root is empty. */
static char *path_in_mount(const char *link, char path[SUBJECT_SIZE])
{
    const size_t root = strlen(GUEST_MOUNT);
    ssize_t size = readlink(link, path, PATH_MAX);

    path[size > 0 ? size : 0] = '\0';
    path = host_root_strip(path);
    return strncmp(path, GUEST_MOUNT, root) == 0 && (!path[root] || path[root] == '/') ? path + root
                                                                                       : path;
}

void promise_file(const Tracee *tracee, const char *path, uint64_t start, uint64_t end)
{
    char real[SUBJECT_SIZE];
    struct stat stat;

    /* Syncing a device's node syncs that device, and nothing of the node. */
    if (live_stat(path, true, &stat) && (S_ISREG(stat.st_mode) || S_ISDIR(stat.st_mode))) {
        const char *inner = path_in_mount(path, real);

        files_settle(path, &stat, start, end ? end : LIVE_END);
        report_subject(tracee, (WireSubject){.inode = inode_key(&stat), .start = start, .end = end},
                       *inner ? inner : "/");
    }
}

void promise_name(const Tracee *tracee, const TraceeName *name)
{
    char real[SUBJECT_SIZE];
    char *inner = path_in_mount(own_fd_path(name->directory).text, real);
    struct stat directory;

    if (fstat(name->directory, &directory) == 0) {
        stpcpy(stpcpy(inner + strlen(inner), "/"), name->listed);
        report_subject(tracee, (WireSubject){.inode = inode_key(&directory)}, inner);
    }
}

void promise_claim(const Tracee *tracee, const char *relative)
{
    char path[SUBJECT_SIZE];
    struct stat stat;

    snprintf(path, sizeof path, LIVE_MOUNT "%s", relative);
    int fd = open(path, O_PATH | O_NOFOLLOW | O_CLOEXEC);
    if (fd >= 0 && fstat(fd, &stat) == 0) {
        files_settle(own_fd_path(fd).text, &stat, 0, LIVE_END);
    }
    if (fd >= 0) {
        close(fd);
    }
    report_subject(tracee, (WireSubject){0}, relative);
}

void promise_tree(const Tracee *tracee)
{
    files_settle_all(tracee->changes);
    report_subject(tracee, (WireSubject){0}, "");
}

static void end(Tracee *tracee, ReplyType type, const char *text, size_t size)
{
    mappings_report_raced(tracee);
    mappings_unwatch(tracee);
    step_report(type, tracee, text, size);
    mark(type == REPLY_CHECKPOINT ? MARK_CHECKPOINT : MARK_SYNC);
    mappings_resume(tracee);
}

void promise_end_checkpoint(Tracee *tracee, const char *command)
{
    end(tracee, REPLY_CHECKPOINT, command, strlen(command));
}

void promise_end_call(Tracee *tracee, const char *like, const char *call, const char *with)
{
    char text[2 * NAME_MAX];

    end(tracee, REPLY_SYNCED, text,
        (size_t)snprintf(text, sizeof text, "%s%c%s%c%s%c%s", like, 0, call, 0, with, 0,
                         tracee_program(tracee)));
}

void promise_nothing(const Tracee *tracee, const char *acknowledged, size_t size)
{
    step_report(REPLY_PERSIST, tracee, "", 0);
    step_report(REPLY_ACK, tracee, acknowledged, size);
    mark(MARK_CHECKPOINT);
}
