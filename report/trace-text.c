/* SPDX-License-Identifier: GPL-2.0-or-later */
#include "report/trace-text.h"

#include "common/search.h"
#include "protocol/agent.h"

#include <inttypes.h>

static void write_mark(Page *page, const TraceEvent *event, uint32_t checkpoints)
{
    if (event->mark == MARK_STEP) {
        page_line(page, STYLE_PLAIN,
                  event->value ? "line %u changes the file system"
                               : "a redirection changes the file system",
                  event->value);
    } else if (event->mark == MARK_SYNC) {
        page_line(page, STYLE_HEAD, "a program's sync call has returned (line %u)", event->value);
    } else if (event->mark == MARK_CHECKPOINT) {
        page_line(page, STYLE_HEAD, "checkpoint %u (line %u)", checkpoints, event->value);
    } else {
        page_line(page, STYLE_HEAD, "checkpoint %c (%s)", event->mark,
                  event->mark == MARK_MOUNT   ? "mount"
                  : event->mark == MARK_START ? "end of set-up"
                                              : "unmount");
    }
}

static void write_submission(Page *page, const Trace *trace, const Command *command, bool hasty)
{
    page_add(page, STYLE_PLAIN, "%s%s", medium_is_nvme(command->medium) ? "submit " : "",
             opcode_name(command->opcode));
    if (command->write_id) {
        page_add(page, STYLE_PLAIN, " #%u", command->write_id);
    }
    if (trace->devices > 1) {
        page_add(page, STYLE_PLAIN, "  drive %u", command->device + 1U);
    }
    if (opcode_effect(command->opcode) != EFFECT_NO_RANGE) {
        page_add(page, STYLE_PLAIN, "  offset %" PRIu64 "  length %" PRIu64, command->offset,
                 command->length);
    }
    if (medium_is_nvme(command->medium)) {
        page_add(page, STYLE_PLAIN, "  queue %u", command->queue);
    }
    if (command->write_id && command->line) {
        page_add(page, STYLE_PLAIN, "  line %u", command->line);
    }
    page_line(page, STYLE_NOTE, "%s",
              hasty ? "  while an earlier write is in flight"
              : command->fua && command->opcode != NVME_FLUSH ? "  FUA"
                                                              : "");
}

void trace_write(Page *page, const Trace *trace)
{
    g_autoptr(GArray) hasty = trace_hasty_flushes(trace);

    for (uint32_t instant = 0; instant < trace->events->len; instant++) {
        const TraceEvent *event = &g_array_index(trace->events, TraceEvent, instant);
        const Command *command =
            event->kind == TRACE_MARK ? NULL : trace_command(trace, event->value);

        if (command && event->kind == TRACE_COMPLETE && !medium_is_nvme(command->medium)) {
            continue; /* it always follows at once */
        }
        page_add(page, STYLE_PLAIN, "%7u  ", instant);
        if (!command) {
            write_mark(page, event, trace_checkpoints_by(trace, instant));
        } else if (event->kind == TRACE_SUBMIT) {
            write_submission(page, trace, command, array_has(hasty, event->value));
        } else {
            page_add(page, STYLE_PLAIN, "  complete %u", command->submit);
            if (command->status) {
                page_add(page, STYLE_BAD, "  failed with status 0x%x", command->status);
            }
            page_break(page);
        }
    }
}
