/* SPDX-License-Identifier: GPL-2.0-or-later */
#include "guest/recorder/changes.h"

#include "guest/agent/channel.h"
#include "guest/inspect/attributes.h"
#include "guest/inspect/fs-dump.h"
#include "guest/recorder/atomic.h"
#include "guest/recorder/files.h"
#include "guest/recorder/ioctls.h"
#include "guest/recorder/live.h"
#include "guest/recorder/mappings.h"
#include "guest/recorder/names.h"
#include "guest/recorder/overlaps.h"
#include "guest/recorder/resolve.h"
#include "guest/recorder/writes.h"

#include <errno.h>
#include <fcntl.h>
#include <stdio.h>
#include <string.h>
#include <sys/syscall.h>
#include <unistd.h>

/* A call that fails in another way, or is killed, may have done a part of its work. */
static bool was_refused(const Call *call, int64_t result)
{
    static const int refusals[] = {EACCES, EAGAIN, EBADF,     EEXIST, EINVAL,  EISDIR,
                                   ELOOP,  ENOENT, ENOTDIR,   ENOTTY, EPERM,   EOPNOTSUPP,
                                   EROFS,  EXDEV,  ENOTEMPTY, ESPIPE, ETXTBSY, ENAMETOOLONG};

    /* ext4 says this too if its journal is aborted while a write is being synced. */
    if (result == -EROFS && (call->kind == CALL_WRITE || call->kind == CALL_COPY)) {
        return false;
    }
    for (size_t i = 0; i < sizeof refusals / sizeof *refusals; i++) {
        if (result == -refusals[i]) {
            return true;
        }
    }
    return false;
}

static uint64_t open_flags(const Tracee *tracee)
{
    const Call *call = tracee->call;
    uint64_t flags = O_CREAT | O_TRUNC;

    if (call->flag_mask) {
        flags = tracee->args[call->flags];
    } else if (call->extra != NONE) {
        tracee_read(tracee, tracee->args[call->extra], &flags, sizeof flags);
    }
    return flags;
}

static bool is_temporary(uint64_t flags)
{
    return (flags & O_TMPFILE) == O_TMPFILE;
}

static bool changes_inode_alone(const Call *call)
{
    return call->kind == CALL_ATTRIBUTES || call->kind == CALL_FLAGS;
}

static bool hold_file(Tracee *tracee, struct stat *stat)
{
    const Call *call = tracee->call;
    bool follow = !call->nofollow || (call->nofollow != ALWAYS &&
                                      !(tracee->args[call->nofollow] & AT_SYMLINK_NOFOLLOW));

    tracee->file = resolve_file(tracee, call->file, follow);
    if (tracee->file < 0 || !live_stat(own_fd_path(tracee->file).text, true, stat)) {
        return false;
    }
    files_meet(stat);
    return true;
}

static bool prepare_open(Tracee *tracee)
{
    uint64_t flags = open_flags(tracee);
    struct stat stat;

    if (!(flags & syscall_changing_open_flags()) && !is_temporary(flags)) {
        return false;
    }
    if (hold_file(tracee, &stat)) {
        claim_inode(tracee->claim, inode_key(&stat), flags & O_TRUNC ? CLAIM_BYTES : 0);
        return S_ISREG(stat.st_mode) || is_temporary(flags);
    }
    if (tracee->file >= 0) {
        return false;
    }

    bool held = name_hold(tracee, tracee->call->file, &tracee->names[0]);

    /* A link that leads nowhere may have the file made anywhere. */
    if (S_ISLNK(tracee->names[0].before.st_mode)) {
        tracee->claim->scope = SCOPE_TREE;
        return true;
    }
    return held;
}

static bool prepare_names(Tracee *tracee)
{
    const Call *call = tracee->call;

    if (!name_hold(tracee, call->file, &tracee->names[0])) {
        return false;
    }
    if (call->other.path) {
        name_hold(tracee, call->other, &tracee->names[1]);
    }
    /* One that lives on under another name could not be found once this name is gone. */
    const TraceeName *going = &tracee->names[call->other.path ? 1 : 0];
    if (live_copies_up() && going->directory >= 0 && S_ISREG(going->before.st_mode) &&
        going->before.st_nlink > 1) {
        tracee->file = openat(going->directory, going->given, O_PATH | O_NOFOLLOW | O_CLOEXEC);
    }
    tracee->claim->going = inode_key(&going->before);
    return true;
}

static void claim_file(const Tracee *tracee, const struct stat *stat)
{
    const Call *call = tracee->call;

    if (call->kind == CALL_IOCTL) {
        ioctl_claim(tracee, stat);
    } else if (call->kind != CALL_COPY && call->number != SYS_sendfile) {
        /* Those two may wait for another process, and so must not keep that one waiting. */
        claim_inode(tracee->claim, inode_key(stat),
                    changes_inode_alone(call) ? CLAIM_ATTRIBUTES : writes_claim(tracee));
    }
}

static bool prepare_file(Tracee *tracee)
{
    const Call *call = tracee->call;
    bool writes = call->kind == CALL_WRITE || call->kind == CALL_COPY;
    struct stat stat;

    if ((call->kind == CALL_IOCTL && ioctl_changes_nothing(tracee)) || !hold_file(tracee, &stat) ||
        (!changes_inode_alone(call) && !S_ISREG(stat.st_mode) && !S_ISDIR(stat.st_mode))) {
        return false;
    }
    if (writes || ioctl_clones(tracee)) {
        tracee->descriptor = tracee_descriptor(tracee, (int)tracee->args[call->file.fd]);
        tracee->size_before = stat.st_size;
    }
    claim_file(tracee, &stat);
    return true;
}

bool change_prepare(Tracee *tracee)
{
    switch (tracee->call->kind) {
    case CALL_OPEN:
        return prepare_open(tracee);
    case CALL_CREATE:
    case CALL_NAME:
        return prepare_names(tracee);
    case CALL_MMAP:
    case CALL_REMAP:
        return mappings_prepare(tracee);
    case CALL_UNKNOWN:
        tracee->claim->scope = SCOPE_TREE;
        return true;
    default:
        return prepare_file(tracee);
    }
}

/* Holds the name that the file at @path has, wherever links have led. */
static void hold_real_name(const char *path, TraceeName *held)
{
    char real[PATH_MAX] = "";
    char *slash = readlink(path, real, sizeof real - 1) > 0 ? strrchr(real, '/') : NULL;

    if (held->directory >= 0) {
        close(held->directory);
    }
    *held = (TraceeName){.directory = -1};
    if (slash && strlen(slash + 1) <= NAME_MAX) {
        *slash = '\0';
        held->directory = open(real, O_PATH | O_CLOEXEC);
        memcpy(held->given, slash + 1, strlen(slash + 1) + 1);
    }
}

/* One that fails may have made or emptied its file all the same, as for O_DIRECT. */
static void report_open(Tracee *tracee, int64_t result)
{
    TraceeName *name = &tracee->names[0];
    uint64_t flags = result == RESULT_KILLED ? 0 : open_flags(tracee);
    ProcPath path = result < 0 ? own_fd_path(tracee->file) : tracee_fd_path(tracee, (int)result);
    bool through_link = tracee->file < 0 && S_ISLNK(name->before.st_mode);
    struct stat stat;

    if (through_link && result >= 0) {
        hold_real_name(path.text, name);
    } else if (through_link && result != -ENOENT) {
        files_report_tree();
    }
    name_report(name, true);
    if (!live_stat(path.text, true, &stat) || !S_ISREG(stat.st_mode)) {
        return;
    }
    if (flags & O_TRUNC && result >= 0) {
        overlap_report_size(tracee, 0, 0);
    }
    if (is_temporary(flags)) {
        files_report_new(path.text, &stat);
    } else if (tracee->file >= 0) {
        dump_inode(path.text, &stat, false, NULL);
    }
    if ((flags & O_TRUNC && result >= 0) ||
        (result < 0 && !stat.st_size &&
         (result == -EINVAL || !was_refused(tracee->call, result)))) {
        files_report_change(
            path.text, &stat,
            (WireDirty){.end = LIVE_END, .cause = DIRTY_BY_TRUNCATION, .leaves = LEAVES_ZEROES},
            NULL);
    }
}

static void report_names(Tracee *tracee, int64_t result)
{
    const Call *call = tracee->call;
    char target[PATH_MAX];
    struct stat stat;

    if (tracee->file >= 0 && fstat(tracee->file, &stat) == 0) {
        dump_inode(own_fd_path(tracee->file).text, &stat, false, NULL);
    }
    for (const TraceeName *name = tracee->names; name < tracee->names + 2; name++) {
        if (name->directory >= 0 && (S_ISDIR(name->before.st_mode) || name->before.st_nlink == 1)) {
            files_unlinked(&name->before, tracee->steps);
        }
    }
    /* A rename's new name first, so that the inode is never without one. */
    name_report(&tracee->names[1], false);
    name_report(&tracee->names[0],
                call->kind == CALL_CREATE ||
                    (call->number == SYS_renameat2 && tracee->args[4] & RENAME_WHITEOUT));
    /* Reading the link would update its access time. */
    if (call->extra != NONE && result == RESULT_KILLED) {
        files_report_tree();
    } else if (call->extra != NONE && result >= 0 &&
               tracee_read_string(tracee, tracee->args[call->extra], target)) {
        reply(REPLY_TARGET, NULL, 0, target, strlen(target));
    }
}

static WireDirty report_inode(const Tracee *tracee, struct stat stat, int64_t result)
{
    CallKind kind = tracee->call->kind;
    ProcPath path = own_fd_path(tracee->file);

    if (kind == CALL_FLAGS) {
        files_report_attributes(path.text, &stat, attributes_at(path.text, stat.st_mode, true));
    } else if (kind == CALL_IOCTL) {
        ioctl_report_attributes(tracee, &stat);
    } else {
        writes_report_size(tracee, &stat, result);
        dump_inode(path.text, &stat, false, NULL); /* even a refused write may set the time */
    }
    if (changes_inode_alone(tracee->call) || was_refused(tracee->call, result)) {
        return (WireDirty){0};
    }
    if (kind == CALL_IOCTL) {
        return atomic_report_content(tracee, &stat, result) ? (WireDirty){0}
                                                            : ioctl_report_content(tracee, &stat);
    }
    return writes_report(tracee, &stat, result);
}

static WireDirty report_file(const Tracee *tracee, int64_t result)
{
    WireDirty changed = {0};
    struct stat stat;

    if (live_stat(own_fd_path(tracee->file).text, true, &stat)) {
        atomic_report_begin(tracee, &stat, result);
        changed = report_inode(tracee, stat, result);
        atomic_report_end(tracee, &stat, result);
    }
    return changed;
}

WireDirty change_report(Tracee *tracee, int64_t result)
{
    switch (tracee->call->kind) {
    case CALL_OPEN:
        report_open(tracee, result);
        break;
    case CALL_CREATE:
    case CALL_NAME:
        if (!was_refused(tracee->call, result)) {
            report_names(tracee, result);
        }
        break;
    case CALL_MMAP:
    case CALL_REMAP:
        mappings_report_call(tracee, result);
        break;
    case CALL_UNKNOWN:
        files_report_tree();
        break;
    default:
        return report_file(tracee, result);
    }
    return (WireDirty){0};
}
