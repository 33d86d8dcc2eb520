#include "report/trace-text.h"

#include "guest/initramfs/protocol.h"

#include <inttypes.h>

static const char *operation_name(const Command *command)
{
    switch (command->opcode) {
    case NVME_READ:
        return "read";
    case NVME_WRITE:
        return "write";
    case NVME_WRITE_ZEROES:
        return "write-zeroes";
    case NVME_DEALLOCATE:
        return "deallocate";
    default:
        return "flush";
    }
}

static bool *find_hasty(const Trace *trace)
{
    g_autoptr(GArray) flushes = trace_hasty_flushes(trace);
    bool *hasty = g_new0(bool, trace->commands->len + 1);

    for (unsigned i = 0; i < flushes->len; i++) {
        hasty[g_array_index(flushes, uint32_t, i)] = true;
    }
    return hasty;
}

static json_t *describe_mark(const Trace *trace, uint32_t instant, const TraceEvent *event)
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

static json_t *describe(const Trace *trace, uint32_t instant, const bool *hasty)
{
    const TraceEvent *event = &g_array_index(trace->events, TraceEvent, instant);

    if (event->kind == TRACE_MARK) {
        return describe_mark(trace, instant, event);
    }
    const Command *command = trace_command(trace, event->value);
    json_t *object = json_pack(
        "{ss ss so* si}", "event", event->kind == TRACE_SUBMIT ? "submit" : "complete", "operation",
        operation_name(command), "write",
        command->write_id ? json_integer(command->write_id) : NULL, "queue", command->queue);
    if (event->kind == TRACE_COMPLETE) {
        json_object_update_new(
            object, json_pack("{si si}", "submitted", command->submit, "status", command->status));
    } else if (command->opcode == NVME_FLUSH) {
        json_object_set_new(object, "hasty", json_boolean(hasty[event->value]));
    } else {
        json_object_update_new(object, json_pack("{sI sI sb}", "offset",
                                                 (json_int_t)command->offset, "length",
                                                 (json_int_t)command->length, "fua", command->fua));
        json_object_set_new(object, "issued_in_line",
                            command->line ? json_integer(command->line) : NULL);
    }
    return object;
}

json_t *trace_to_json(const Trace *trace)
{
    g_autofree bool *hasty = find_hasty(trace);
    json_t *events = json_array();

    for (uint32_t instant = 0; instant < trace->events->len; instant++) {
        json_array_append_new(events, describe(trace, instant, hasty));
    }
    return events;
}

static void write_event(Page *page, const json_t *event)
{
    const char *name = json_text(event, "name");
    bool is_call = g_str_equal(json_text(event, "event"), "call");

    if (is_call && !json_int(event, "line")) {
        page_line(page, STYLE_PLAIN, "a redirection changes the file system");
    } else if (is_call) {
        page_line(page, STYLE_PLAIN, "line %" PRId64 " changes the file system",
                  json_int(event, "line"));
    } else if (g_str_equal(json_text(event, "event"), "synced")) {
        page_line(page, STYLE_HEAD, "a program's sync call has returned (line %" PRId64 ")",
                  json_int(event, "line"));
    } else if (json_object_get(event, "line")) {
        page_line(page, STYLE_HEAD, "checkpoint %s (line %" PRId64 ")", name,
                  json_int(event, "line"));
    } else if (*name) {
        page_line(page, STYLE_HEAD, "checkpoint %s (%s)", name,
                  *name == MARK_MOUNT   ? "mount"
                  : *name == MARK_START ? "end of set-up"
                                        : "unmount");
    } else if (json_object_get(event, "submitted")) {
        page_add(page, STYLE_PLAIN, "  complete %" PRId64, json_int(event, "submitted"));
        if (json_int(event, "status")) {
            page_add(page, STYLE_BAD, "  failed with status 0x%x",
                     (unsigned)json_int(event, "status"));
        }
        page_break(page);
    } else {
        page_add(page, STYLE_PLAIN, "submit %s", json_text(event, "operation"));
        if (json_object_get(event, "write")) {
            page_add(page, STYLE_PLAIN, " #%" PRId64, json_int(event, "write"));
        }
        if (json_object_get(event, "offset")) {
            page_add(page, STYLE_PLAIN, "  offset %" PRId64 "  length %" PRId64,
                     json_int(event, "offset"), json_int(event, "length"));
        }
        page_add(page, STYLE_PLAIN, "  queue %" PRId64, json_int(event, "queue"));
        if (json_object_get(event, "write") && json_int(event, "issued_in_line")) {
            page_add(page, STYLE_PLAIN, "  line %" PRId64, json_int(event, "issued_in_line"));
        }
        page_line(page, STYLE_NOTE, "%s",
                  json_flag(event, "fua")     ? "  FUA"
                  : json_flag(event, "hasty") ? "  while an earlier write is in flight"
                                              : "");
    }
}

void trace_write(Page *page, const Trace *trace)
{
    g_autofree bool *hasty = find_hasty(trace);

    for (uint32_t instant = 0; instant < trace->events->len; instant++) {
        g_autoptr(json_t) event = describe(trace, instant, hasty);

        page_add(page, STYLE_PLAIN, "%7u  ", instant);
        write_event(page, event);
    }
}
