/* SPDX-License-Identifier: GPL-2.0-or-later */
#include "guest/recorder/calls.h"

#include "guest/recorder/changes.h"
#include "guest/recorder/mappings.h"
#include "guest/recorder/steps.h"
#include "guest/recorder/syncs.h"
#include "guest/recorder/timers.h"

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
    tracee->call = NULL;
}

bool calls_prepare(Tracee *tracee, const Call *call)
{
    tracee->call = call;
    tracee->claim = (Claim){0};
    tracee->file = tracee->names[0].directory = tracee->names[1].directory = -1;
    if (call && call->kind == CALL_IOCTL) {
        timers_note_ioctl((uint32_t)tracee->args[1]);
    }
    if (call && (syncs_only(tracee) ? syncs_prepare(tracee) : change_prepare(tracee))) {
        return true;
    }
    release(tracee->file);
    release(tracee->names[0].directory);
    tracee->call = NULL;
    return false;
}

void calls_enter(Tracee *tracee)
{
    syncs_enter(tracee);
    if (!syncs_only(tracee)) {
        step_begin(tracee, tracee->call->name);
    }
}

void calls_leave(Tracee *tracee, int64_t result)
{
    WireDirty changed = {0};

    if (!tracee->call) {
        return;
    }
    if (!syncs_only(tracee)) {
        changed = change_report(tracee, result);
        step_end(tracee);
    }
    syncs_leave(tracee, result, changed);
    if (!syncs_only(tracee)) {
        timers_after(tracee->step, tracee->file);
    }
    calls_abandon(tracee);
}
