/* SPDX-License-Identifier: GPL-2.0-or-later */
#include "imagegen/model.h"

#include "common/text.h"

static void nvme_find_durable(const Trace *trace, uint32_t *durable)
{
    uint32_t flushed[MAX_DEVICES]; /* the first completion of a flush submitted from here on */

    memset(flushed, 0xff, sizeof flushed);
    memset(durable, 0xff, trace->commands->len * sizeof *durable);
    for (uint32_t instant = trace->events->len; instant--;) {
        const TraceEvent *event = &g_array_index(trace->events, TraceEvent, instant);
        const Command *command =
            event->kind == TRACE_MARK ? NULL : trace_command(trace, event->value);

        if (event->kind == TRACE_SUBMIT && command_flushes(command)) {
            flushed[command->device] = MIN(flushed[command->device], command->complete);
        } else if (event->kind == TRACE_COMPLETE && !command->status) {
            durable[event->value] = command->fua ? instant : flushed[command->device];
        }
    }
}

static uint32_t nvme_settled(const Command *write, bool durable G_GNUC_UNUSED)
{
    return write->complete;
}

static void flush_only_find_durable(const Trace *trace, uint32_t *durable)
{
    uint32_t flushed[MAX_DEVICES];

    memset(flushed, 0xff, sizeof flushed);
    for (uint32_t i = trace->commands->len; i--;) {
        const Command *command = trace_command(trace, i);

        durable[i] = command_flushes(command) ? command->submit : flushed[command->device];
        flushed[command->device] = durable[i];
        durable[i] = command->status ? NEVER : durable[i];
    }
}

/* Whole transactions land in the order of the trace, and the last in any order. A write that has
 * failed lands in its turn, or never. */
static uint32_t flush_only_settled(const Command *write, bool durable)
{
    return durable || write->status ? write->submit : NEVER;
}

static const Model models[] = {
    {"nvme", NULL, true, nvme_find_durable, nvme_settled},
    {"flush-only", "ignores FUA, so it includes images that no conforming drive leaves", false,
     flush_only_find_durable, flush_only_settled},
};

const Model *model_find(const char *name, GError **error)
{
    const char *names[G_N_ELEMENTS(models) + 1] = {NULL};

    for (size_t i = 0; i < G_N_ELEMENTS(models); i++) {
        names[i] = models[i].name;
    }
    int index = text_choose(name, "model", names, error);
    return index < 0 ? NULL : &models[index];
}
