/* SPDX-License-Identifier: GPL-2.0-or-later */
#include "guest/recorder/syncs.h"

#include "guest/commands/helpers.h"
#include "guest/recorder/files.h"
#include "guest/recorder/ioctls.h"
#include "guest/recorder/live.h"
#include "guest/recorder/mappings.h"
#include "guest/recorder/promise.h"
#include "guest/recorder/resolve.h"
#include "guest/recorder/steps.h"

#include <fcntl.h>
#include <linux/fs.h>
#include <stdlib.h>
#include <sys/syscall.h>

#define BY_ATTRIBUTE "the sync attribute"
#define BY_OPTION "the mount option"

/* Why a write is synced, and whether with the metadata that its bytes do not need. */
typedef struct {
    const char *with; /* NULL if it is not */
    bool whole;
} Reason;

static bool freezes(const Tracee *tracee)
{
    return tracee->call->kind == CALL_IOCTL && (uint32_t)tracee->args[1] == FIFREEZE;
}

bool syncs_only(const Tracee *tracee)
{
    return tracee->call->kind >= CALL_SYNC_FILE || freezes(tracee);
}

bool syncs_prepare(Tracee *tracee)
{
    const Call *call = tracee->call;
    struct stat stat;

    if (tracee->is_helper) {
        return false;
    }
    if (call->kind == CALL_MSYNC) {
        return mappings_visit_synced(tracee, tracee->args[0], tracee->args[1], NULL, NULL);
    }
    return call->file.fd == NONE || ((tracee->file = resolve_file(tracee, call->file, true)) >= 0 &&
                                     live_stat(own_fd_path(tracee->file).text, true, &stat));
}

static Reason reason_of_write(const Tracee *tracee)
{
    const Call *call = tracee->call;
    uint64_t flags = call->number == SYS_pwritev2 ? tracee->args[5] : 0;
    struct stat stat;

    if (tracee->is_helper ||
        (call->kind != CALL_WRITE && call->kind != CALL_COPY && !ioctl_clones(tracee))) {
        return (Reason){NULL, false};
    }
    if ((tracee->descriptor.flags & O_SYNC) == O_SYNC || flags & RWF_SYNC) {
        return (Reason){flags & RWF_SYNC ? "RWF_SYNC" : "O_SYNC", true};
    }
    return (Reason){tracee->descriptor.flags & O_DSYNC ? "O_DSYNC"
                    : flags & RWF_DSYNC                ? "RWF_DSYNC"
                    : live_options().sync              ? BY_OPTION " sync"
                    : fstat(tracee->file, &stat) == 0 && files_flags(&stat) & FS_SYNC_FL
                        ? BY_ATTRIBUTE
                        : NULL,
                    false};
}

void syncs_enter(Tracee *tracee)
{
    tracee->steps = steps_ended();
    if (syncs_only(tracee) || reason_of_write(tracee).with) {
        mappings_watch(tracee);
    }
    if (syncs_only(tracee)) {
        promise_begin(tracee);
    }
}

static void promise_mapped(const char *path, const struct stat *stat, WireDirty range, void *tracee)
{
    (void)stat;
    promise_file(tracee, path, range.start, range.end);
}

static bool has_become_read_only(void)
{
    bool was = live_options().read_only;

    live_remounted();
    return !was && live_options().read_only;
}

static void leave_sync(Tracee *tracee)
{
    const Call *call = tracee->call;

    mappings_watch_newer(tracee);
    if (call->kind == CALL_SYNC_FILE) {
        promise_file(tracee, own_fd_path(tracee->file).text, 0, 0);
        promise_end_call(tracee, call->name, call->name, "");
    } else if (call->kind == CALL_MSYNC) {
        mappings_visit_synced(tracee, tracee->args[0], tracee->args[1], promise_mapped, tracee);
        promise_end_call(tracee, "fdatasync", call->name, "");
    } else if (call->kind != CALL_STACK && (call->kind != CALL_REMOUNT || has_become_read_only()) &&
               (call->number == SYS_syncfs || !getenv(GUEST_FALLIBLE))) {
        promise_tree(tracee);
        promise_end_call(tracee, "sync",
                         call->kind == CALL_REMOUNT ? "remount read-only"
                         : freezes(tracee)          ? "freeze"
                                                    : call->name,
                         "");
    }
}

/* The promise begins after the write, so it must not take in what others did during it. */
static void leave_write(Tracee *tracee, WireDirty written)
{
    Reason reason = reason_of_write(tracee);
    bool alone = steps_ended() == tracee->steps + 1;

    if (reason.with && (alone || tracee->claim->inodes[0].inode)) {
        mappings_watch_newer(tracee);
        promise_begin(tracee);
        promise_file(tracee, own_fd_path(tracee->file).text, written.start, written.end);
        promise_end_call(tracee,
                         !alone         ? SYNCED_BYTES
                         : reason.whole ? "fsync"
                                        : "fdatasync",
                         tracee->call->name, reason.with);
    }
}

static void leave_names(Tracee *tracee)
{
    bool by_option = live_options().dirsync, any = false;
    struct stat directory;

    for (const TraceeName *name = tracee->names; name < tracee->names + 2; name++) {
        if (name->directory >= 0 && *name->listed &&
            (by_option || (fstat(name->directory, &directory) == 0 &&
                           files_flags(&directory) & (FS_SYNC_FL | FS_DIRSYNC_FL)))) {
            if (!any) {
                promise_begin(tracee);
            }
            promise_name(tracee, name);
            any = true;
        }
    }
    if (any) {
        promise_end_call(tracee, by_option ? SYNCED_NAMES : SYNCED_NAMES_BY_ATTRIBUTE,
                         tracee->call->name, by_option ? BY_OPTION " dirsync" : BY_ATTRIBUTE);
    }
}

void syncs_leave(Tracee *tracee, int64_t result, WireDirty written)
{
    if (result < 0) {
        return;
    }
    if (syncs_only(tracee)) {
        leave_sync(tracee);
    } else if (written.start < written.end) {
        leave_write(tracee, written);
    } else {
        leave_names(tracee);
    }
}

void syncs_helper(Tracee *tracee)
{
    uint64_t what = tracee->args[1], argument = tracee->args[2];
    ProcPath path = tracee_fd_path(tracee, (int)argument);
    char text[PATH_MAX];
    struct stat stat;

    tracee->is_helper |= what == HELPER_BEGIN || what == HELPER_SILENCE;
    if (what >= HELPER_FD && what <= HELPER_FILE_SYSTEM) {
        mappings_watch_newer(tracee);
    }
    if (what == HELPER_BEGIN) {
        mappings_watch(tracee);
        promise_begin(tracee);
    } else if (what == HELPER_FD) {
        promise_file(tracee, path.text, tracee->args[3], tracee->args[4]);
    } else if (what == HELPER_TREE ||
               (what == HELPER_FILE_SYSTEM && live_stat(path.text, true, &stat))) {
        promise_tree(tracee);
    } else if (what == HELPER_PATH && tracee_read_string(tracee, argument, text)) {
        promise_claim(tracee, text);
    } else if (what == HELPER_CHECKPOINT && tracee_read_string(tracee, argument, text)) {
        promise_end_checkpoint(tracee, text);
    }
}
