/* SPDX-License-Identifier: GPL-2.0-or-later */
#include "guest/recorder/timers.h"

#include "guest/agent/channel.h"
#include "guest/inspect/fs-dump.h"
#include "guest/recorder/commit.h"
#include "guest/recorder/files.h"
#include "guest/recorder/live.h"
#include "guest/recorder/steps.h"
#include "guest/recorder/tracee.h"

#include <dirent.h>
#include <fcntl.h>
#include <linux/fs.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

static WireFiring firings[WIRE_MAX_FIRINGS];
static size_t count;
static bool frozen;
static uint64_t chosen; /* the inode that is held back or, if `alone`, the only one that is not */
static bool alone;

void timers_plan(const char *plan)
{
    for (count = 0; *plan && count < WIRE_MAX_FIRINGS; count++) {
        char *rest;

        firings[count].step = (uint32_t)strtoul(plan, &rest, 10);
        firings[count].events = (uint32_t)strtoul(rest, &rest, 10);
        plan = rest;
    }
    chosen = 0;
    frozen = alone = false;
}

void timers_note_ioctl(uint32_t request)
{
    frozen = request == FIFREEZE || (frozen && request != FITHAW);
}

static bool is_due(const struct stat *stat)
{
    return S_ISREG(stat->st_mode) && (inode_key(stat) == chosen) == alone && files_is_dirty(stat);
}

static void write_file(int fd, const struct stat *stat)
{
    if (fd >= 0 &&
        (commit_kind() == COMMITS_JOURNAL ? sync_file_range(fd, 0, 0, WRITE_BACK_AND_WAIT)
                                          : fdatasync(fd)) == 0) {
        files_note_written_back(stat);
    }
    if (fd >= 0) {
        close(fd);
    }
}

/*
 * Closing a file of our own would use up the write-back that ext4, XFS and btrfs owe to the next
 * close after a truncation. So one that the workload has open is reached through its descriptor.
 */
static void write_open_files(const Tracee *owner)
{
    DIR *list = opendir(proc_path(owner->pid, "fd").text);
    struct stat stat;

    for (const struct dirent *entry; list && (entry = readdir(list));) {
        int fd = (int)strtol(entry->d_name, NULL, 10);

        if (*entry->d_name != '.' && live_stat(tracee_fd_path(owner, fd).text, true, &stat) &&
            is_due(&stat)) {
            write_file(tracee_borrow(owner, fd), &stat);
        }
    }
    if (list) {
        closedir(list);
    }
}

static void write_closed_file(const char *path, const struct stat *stat)
{
    if (is_due(stat)) {
        write_file(open(path, O_RDONLY | O_NONBLOCK | O_NOATIME | O_CLOEXEC), stat);
    }
}

static void write_back(void)
{
    if (commit_kind() == COMMITS_BUFFERS && !chosen) {
        int root = open(LIVE_MOUNT, O_RDONLY | O_DIRECTORY | O_CLOEXEC);

        syncfs(root);
        close(root);
        return;
    }
    write_open_files(&(Tracee){.pid = getpid(), .group = getpid()});
    for (const Tracee *tracee = tracees; tracee < tracees + tracee_count; tracee++) {
        if (tracee->pid == tracee->group) {
            write_open_files(tracee);
        }
    }
    files_visit_dirty(write_closed_file);
}

static void commit(void)
{
    if (!commit_now()) {
        step_remark("what the commit timer would leave, since forcing a commit fails: %m");
    } else if (!commit_is_known()) {
        step_remark("what the commit timer would leave beyond an fsync of the root, since powercut "
                    "does not know how this file system commits");
    }
}

static void fire(uint32_t events, int file)
{
    struct stat stat;

    if (events & (FIRE_HOLD | FIRE_ALONE) && fstat(file, &stat) == 0) {
        chosen = inode_key(&stat);
        alone = events & FIRE_ALONE;
    }
    if (!frozen && events & FIRE_COMMIT_FIRST) {
        commit();
    }
    if (!frozen && events & FIRE_WRITE_BACK) {
        write_back();
    }
    if (!frozen && events & FIRE_COMMIT) {
        commit();
    }
}

void timers_after(uint32_t step, int file)
{
    for (const WireFiring *firing = firings; firing < firings + count; firing++) {
        if (firing->step == step) {
            fire(firing->events, file);
        }
    }
}

void timers_finish(void)
{
    timers_after(FIRE_AT_END, -1);
    count = 0;
}
