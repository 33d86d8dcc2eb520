/* SPDX-License-Identifier: GPL-2.0-or-later */
#include "vm/request.h"

#include "common/text.h"

static void action_free(gpointer data)
{
    g_free(((Action *)data)->output);
    g_free(data);
}

Request *request_new(unsigned seconds)
{
    Request *request = g_new0(Request, 1);

    request->wire = g_byte_array_new();
    request->actions = g_ptr_array_new_with_free_func(action_free);
    request->seconds = seconds;
    request->kernel_log = g_strdup("");
    return request;
}

void request_free(Request *request)
{
    g_byte_array_unref(request->wire);
    g_ptr_array_unref(request->actions);
    g_free(request->kernel_log);
    g_free(request);
}

Action *request_add(Request *request, const char *name, ActionType type, unsigned flags,
                    const char *const *arguments)
{
    static const uint8_t padding[8];
    WireRecord record = {type, sizeof(WireAction)};
    WireAction wire = {flags, request->seconds * 1000};
    Action *action = g_new(Action, 1);

    for (size_t i = 0; arguments && arguments[i]; i++) {
        record.size += (uint32_t)strlen(arguments[i]) + 1;
    }
    g_byte_array_append(request->wire, (uint8_t *)&record, sizeof record);
    g_byte_array_append(request->wire, (uint8_t *)&wire, sizeof wire);
    for (size_t i = 0; arguments && arguments[i]; i++) {
        g_byte_array_append(request->wire, (const uint8_t *)arguments[i],
                            (guint)strlen(arguments[i]) + 1);
    }
    g_byte_array_append(request->wire, padding, (guint)(WIRE_ALIGN(record.size) - record.size));
    *action = (Action){.name = name,
                       .type = type,
                       .seconds = request->seconds,
                       .offered = flags & ACTION_OFFERED,
                       .output = g_strdup("")};
    g_ptr_array_add(request->actions, action);
    return action;
}

static bool take_begin(Request *request, const WireEnd *begin)
{
    if (request->current || begin->index < request->next || begin->index >= request->actions->len) {
        return false;
    }
    request->current = request->actions->pdata[begin->index];
    request->current->began = true;
    request->next = begin->index + 1;
    return true;
}

static bool take_end(Request *request, const WireEnd *end, const uint8_t *output, size_t size)
{
    Action *action = g_steal_pointer(&request->current);

    if (action) {
        action->ended = true;
        action->line = end->line;
        action->microseconds = end->microseconds;
    }
    if (action && !action->taken_over) {
        action->status = end->status;
        g_free(action->output);
        action->output = text_from_bytes(output, size);
    }
    return action != NULL;
}

static bool take_record(Request *request, ReplyType type, const uint8_t *bytes, size_t size)
{
    WireEnd end;

    if (type == REPLY_KERNEL_LOG) {
        if (size < sizeof request->new_taint || request->current) {
            return false;
        }
        request->complete = true;
        memcpy(&request->new_taint, bytes, sizeof request->new_taint);
        g_free(request->kernel_log);
        request->kernel_log = text_from_bytes(bytes + sizeof(uint64_t), size - sizeof(uint64_t));
        return true;
    }
    if (type != REPLY_BEGIN && type != REPLY_END) {
        return request->handler && request->handler(request->handler_data, type, bytes, size);
    }
    if (size < sizeof end) {
        return false;
    }
    memcpy(&end, bytes, sizeof end);
    return type == REPLY_BEGIN ? take_begin(request, &end)
                               : take_end(request, &end, bytes + sizeof end, size - sizeof end);
}

/* Each record is copied first, since the guest can change it meanwhile. */
bool request_take_reply(Request *request, const uint8_t *reply, uint32_t end, uint32_t *taken)
{
    WireRecord record;

    for (; *taken < end; *taken += (uint32_t)(sizeof record + WIRE_ALIGN(record.size))) {
        if (request->complete || end - *taken < sizeof record) {
            return false;
        }
        memcpy(&record, reply + *taken, sizeof record);
        if (WIRE_ALIGN(record.size) > end - *taken - sizeof record) {
            return false;
        }
        g_autofree uint8_t *bytes = g_malloc(record.size + 1);
        memcpy(bytes, reply + *taken + sizeof record, record.size);
        request->received += sizeof record + (record.type == REPLY_DATA   ? 0
                                              : record.type == REPLY_SEEN ? sizeof(WireDirty)
                                                                          : record.size);
        if (request->received > REQUEST_MAX_RECEIVED ||
            !take_record(request, record.type, bytes, record.size)) {
            return false;
        }
    }
    return true;
}

const Action *request_first_failure(const Request *request)
{
    for (unsigned i = 0; i < request->actions->len; i++) {
        const Action *action = request->actions->pdata[i];

        if (!action->ended || action->status) {
            return action;
        }
    }
    return NULL;
}
