/* SPDX-License-Identifier: GPL-2.0-or-later */
#include "common/search.h"
#include "formats/model-shapes.h"
#include "protocol/agent.h"

static json_t *encode_mark(const Trace *trace, uint32_t instant, const TraceEvent *event)
{
    if (event->mark == MARK_STEP || event->mark == MARK_SYNC) {
        return json_pack("{ss si}", "event", event->mark == MARK_STEP ? "call" : "synced", "line",
                         event->value);
    }
    if (event->mark == MARK_CHECKPOINT) {
        return json_pack("{ss so si}", "event", "checkpoint", "name",
                         json_sprintf("%u", trace_checkpoints_by(trace, instant)), "line",
                         event->value);
    }
    return json_pack("{ss ss#}", "event", "checkpoint", "name", &event->mark, 1);
}

static json_t *encode_command(const Trace *trace, const Command *command, bool completes,
                              bool hasty)
{
    json_t *json = json_pack("{ss ss so* si}", "event", completes ? "complete" : "submit",
                             "operation", opcode_name(command->opcode), "write",
                             command->write_id ? json_integer(command->write_id) : NULL, "queue",
                             command->queue);

    json_object_update_new(
        json, completes
                  ? json_pack("{si si}", "submitted", command->submit, "status", command->status)
              : opcode_effect(command->opcode) == EFFECT_NO_RANGE
                  ? json_pack("{sb}", "hasty", hasty)
                  : json_pack("{sI sI sb so*}", "offset", (json_int_t)command->offset, "length",
                              (json_int_t)command->length, "fua", command->fua, "issued_in_line",
                              command->line ? json_integer(command->line) : NULL));
    if (trace->devices > 1) {
        json_object_set_new(json, "drive", json_integer(command->device + 1));
    }
    return json;
}

static json_t *encode_events(const void *data)
{
    const Trace *trace = data;
    g_autoptr(GArray) hasty = trace_hasty_flushes(trace);
    json_t *events = json_array();

    for (uint32_t instant = 0; instant < trace->events->len; instant++) {
        const TraceEvent *event = &g_array_index(trace->events, TraceEvent, instant);

        json_array_append_new(events,
                              event->kind == TRACE_MARK
                                  ? encode_mark(trace, instant, event)
                                  : encode_command(trace, trace_command(trace, event->value),
                                                   event->kind == TRACE_COMPLETE,
                                                   array_has(hasty, event->value)));
    }
    return events;
}

const Shape events_shape = {SHAPE_CUSTOM, sizeof(Trace), .encode = encode_events};
