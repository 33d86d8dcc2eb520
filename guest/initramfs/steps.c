/* SPDX-License-Identifier: GPL-2.0-or-later */
#include "guest/initramfs/steps.h"

#include "guest/initramfs/channel.h"

#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/stat.h>

static uint64_t ended;

/* The shell opens a redirection before it reports the line that has it. */
static bool redirects(const Tracee *tracee)
{
    return tracee->is_shell && tracee->call && tracee->call->kind == CALL_OPEN;
}

void step_report(ReplyType type, const Tracee *tracee, const char *text, size_t size)
{
    WireStep step = {tracee_id(tracee), redirects(tracee) ? 0 : tracee->line};

    reply(type, &step, sizeof step, text, size);
}

void step_at_line(Tracee *tracee, uint32_t line)
{
    tracee->line = line;
    step_report(REPLY_LINE, tracee, "", 0);
    mark(MARK_LINE);
}

void step_begin(Tracee *tracee, const char *name)
{
    char text[2 * NAME_MAX];

    step_report(REPLY_STEP, tracee, text,
                (size_t)snprintf(text, sizeof text, "%s%c%s", name, 0, tracee_program(tracee)));
    mark(MARK_STEP);
}

void step_end(const Tracee *tracee)
{
    struct stat root;

    if (getenv(GUEST_FALLIBLE) && stat(GUEST_MOUNT, &root) != 0) {
        step_report(REPLY_BLIND, tracee, "", 0);
    }
    step_report(REPLY_STEP_END, tracee, "", 0);
    ended++;
}

uint64_t steps_ended(void)
{
    return ended;
}
