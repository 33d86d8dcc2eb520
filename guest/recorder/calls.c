/* SPDX-License-Identifier: GPL-2.0-or-later */
#include "guest/recorder/calls.h"

#include "guest/recorder/changes.h"
#include "guest/recorder/files.h"
#include "guest/recorder/mappings.h"
#include "guest/recorder/overlaps.h"
#include "guest/recorder/steps.h"
#include "guest/recorder/syncs.h"
#include "guest/recorder/timers.h"

#include <sys/param.h>
#include <unistd.h>

static void release(int fd)
{
    if (fd >= 0) {
        close(fd);
    }
}

void calls_abandon(Tracee *tracee)
{
    release(tracee->file);
    release(tracee->names[0].directory);
    release(tracee->names[1].directory);
    mappings_unwatch(tracee);
    claim_free(tracee->claim);
    tracee->call = NULL;
}

/* An inode that is unknown takes a walk, which has to wait for the calls on names. */
static void claim_for_walk(const Tracee *tracee)
{
    if (!files_missed_walk()) {
        return;
    }
    if (tracee->request) {
        files_report_tree();
    } else if (!syncs_only(tracee)) {
        tracee->claim->scope = MAX(tracee->claim->scope, SCOPE_TREE);
    }
}

bool calls_prepare(Tracee *tracee, const Call *call)
{
    if (!(tracee->call = call)) {
        return false;
    }
    tracee->claim = claim_new();
    tracee->file = tracee->names[0].directory = tracee->names[1].directory = -1;
    if (call->kind == CALL_IOCTL) {
        timers_note_ioctl((uint32_t)tracee->args[1]);
    }
    files_missed_walk();
    tracee->is_futile = !(syncs_only(tracee) ? syncs_prepare(tracee) : change_prepare(tracee));
    claim_for_walk(tracee);
    if (tracee->is_futile && !tracee->claim->misses) {
        calls_abandon(tracee);
    }
    return tracee->call;
}

/* An asynchronous request may last until its process goes on, so none can wait for it. */
void calls_enter(Tracee *tracee)
{
    if (!tracee->request) {
        claim_enter(tracee->claim);
    }
    if (!tracee->is_futile) {
        syncs_enter(tracee);
    }
    if (!tracee->is_futile && !syncs_only(tracee)) {
        step_begin(tracee, tracee->call->name);
    }
}

static void report(Tracee *tracee, int64_t result)
{
    WireDirty changed = {0};

    if (!syncs_only(tracee)) {
        changed = change_report(tracee, result);
        /* Their bytes may have come after the sync of its own. */
        changed = overlap_settle(tracee) ? (WireDirty){0} : changed;
        step_end(tracee);
    }
    syncs_leave(tracee, result, changed);
    if (!syncs_only(tracee)) {
        timers_after(tracee->step, tracee->file);
    }
}

void calls_leave(Tracee *tracee, int64_t result)
{
    if (!tracee->call) {
        return;
    }
    claim_leave(tracee->claim);
    if (!tracee->is_futile) {
        report(tracee, result);
    }
    calls_abandon(tracee);
}
