/* SPDX-License-Identifier: GPL-2.0-or-later */
#include "guest/recorder/steps.h"

#include "guest/agent/channel.h"

#include <stdarg.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/stat.h>

static uint64_t ended;
static uint32_t begun;
static char refusal[256];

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
    tracee->step = ++begun;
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

void steps_restart(void)
{
    begun = 0;
    *refusal = '\0';
}

void step_remark(const char *format, ...)
{
    char text[1024];
    va_list arguments;

    va_start(arguments, format);
    vsnprintf(text, sizeof text, format, arguments);
    va_end(arguments);
    reply(REPLY_REMARK, NULL, 0, text, strlen(text));
}

void step_refuse(const char *what)
{
    snprintf(refusal, sizeof refusal, "powercut cannot follow %s, and has made it fail with EINVAL",
             what);
    step_remark("what the workload would do with %s: powercut cannot follow that, and has made it "
                "fail with EINVAL",
                what);
}

const char *steps_refusal(void)
{
    return refusal;
}
