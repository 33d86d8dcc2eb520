/* SPDX-License-Identifier: GPL-2.0-or-later */
#include "guest/inspect/writecheck.h"

#include "guest/inspect/walk.h"
#include "protocol/agent.h"

#include <errno.h>
#include <fcntl.h>
#include <linux/fs.h>
#include <stdio.h>
#include <string.h>
#include <sys/ioctl.h>
#include <sys/statvfs.h>
#include <unistd.h>

#define PROBE_NAME "pcwrite.tmp"

static bool is_root(const WalkEntry *entry)
{
    return strcmp(entry->path, "/") == 0;
}

static bool has_flag(const char *path)
{
    int fd = open(path, O_RDONLY | O_NOFOLLOW | O_NONBLOCK | O_CLOEXEC);
    int flags = 0;

    if (fd >= 0) {
        ioctl(fd, FS_IOC_GETFLAGS, &flags);
        close(fd);
    }
    return flags & (FS_IMMUTABLE_FL | FS_APPEND_FL);
}

/* A workload may fill the disk or make a file immutable. Refusing a write is then correct. */
static bool rightly_refused(const WalkEntry *entry)
{
    int error = errno;
    struct statvfs space;
    bool right = false;

    if (error == ENOSPC && statvfs(GUEST_MOUNT, &space) == 0) {
        right = space.f_bavail <= space.f_blocks / 100 || (space.f_files && space.f_favail == 0);
    } else if (error == EPERM) {
        char parent[PATH_MAX];

        snprintf(parent, sizeof parent, "%s", entry->full_path);
        *strrchr(parent, '/') = '\0';
        right = has_flag(entry->full_path) || has_flag(parent);
    }
    errno = error;
    return right;
}

/* Returns the call that failed, or NULL. */
static const char *probe(int directory, bool sync)
{
    static const char text[] = "powercut write check\n";
    char back[sizeof text];
    const char *failed = NULL;
    int fd = openat(directory, PROBE_NAME, O_RDWR | O_CREAT | O_EXCL | O_CLOEXEC, 0600);

    if (fd < 0) {
        return "create";
    }
    errno = EIO;
    if (write(fd, text, sizeof text) != sizeof text) {
        failed = "write";
    } else if (sync && fsync(fd) != 0) {
        failed = "sync";
    } else if (pread(fd, back, sizeof back, 0) != sizeof back ||
               memcmp(back, text, sizeof text) != 0) {
        failed = "read back";
    }
    int error = errno;
    close(fd);
    if (unlinkat(directory, PROBE_NAME, 0) != 0 && !failed) {
        return "remove";
    }
    errno = error;
    return failed;
}

static void probe_directory(const WalkEntry *entry, void *data)
{
    const char *failed = entry->fd < 0 ? NULL : probe(entry->fd, is_root(entry));

    if (failed && !rightly_refused(entry)) {
        outcome_fail(data, "cannot %s a file in %s", failed, entry->path);
    }
}

/* The dump has reported what cannot be reached. */
static void ignore_problem(const char *path, const char *what, void *data)
{
    (void)path, (void)what, (void)data;
}

void writecheck_create(Outcome *outcome)
{
    walk(GUEST_MOUNT, &(Walker){.after = probe_directory,
                                .problem = ignore_problem,
                                .data = outcome,
                                .by_type = true});
}

typedef struct {
    Outcome *outcome;
    bool kept; /* something rightly stayed, so its directories stay too */
} Emptying;

static void remove_entry(const WalkEntry *entry, void *data)
{
    Emptying *emptying = data;
    int flags = S_ISDIR(entry->stat.st_mode) ? AT_REMOVEDIR : 0;

    if (is_root(entry) || unlinkat(AT_FDCWD, entry->full_path, flags) == 0) {
        return;
    }
    if (rightly_refused(entry)) {
        emptying->kept = true;
    } else if (errno != ENOTEMPTY || !emptying->kept) {
        outcome_fail(emptying->outcome, "cannot remove %s", entry->path);
    }
}

void writecheck_empty(Outcome *outcome)
{
    Emptying emptying = {outcome, false};

    walk(GUEST_MOUNT,
         &(Walker){
             .after = remove_entry, .problem = ignore_problem, .data = &emptying, .by_type = true});
}
