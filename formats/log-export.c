/* SPDX-License-Identifier: GPL-2.0-or-later */
#include "formats/log-writes.h"

#include "common/file.h"
#include "formats/log-format.h"
#include "protocol/agent.h"

#define PIECE (128U << 10)

typedef struct {
    const Trace *trace;
    int fd;
    uint64_t position, count;
    GQueue unflushed; /* Command, in the order of completion */
    bool ok;
} Export;

/* @source is -1 where there is no data, or it is zeroes. */
static void add(Export *export, Extent extent, unsigned flags, int source, uint64_t from)
{
    uint32_t sector = export->trace->sector_size;
    LogRecord record = {extent.offset / sector, extent.length / sector, flags, 0};

    export->ok = export->ok &&
                 file_write_at(export->fd, &record, sizeof record, export->position) &&
                 (source < 0 ||
                  file_copy(source, from, export->fd, export->position + sector, extent.length));
    export->position += sector + (flags & LOG_DISCARD ? 0 : extent.length);
    export->count++;
}

static void add_mark(Export *export, const char *text)
{
    uint64_t at = export->position, length = strlen(text);

    add(export, (Extent){0, 0}, LOG_MARK, -1, 0);
    export->ok =
        export->ok &&
        file_write_at(export->fd, &length, sizeof length, at + offsetof(LogRecord, data_length)) &&
        file_write_at(export->fd, text, length, at + sizeof(LogRecord));
}

static void add_write(Export *export, const Command *write)
{
    add(export, (Extent){write->offset, write->length},
        (write->opcode == NVME_DEALLOCATE ? LOG_DISCARD : 0) | (write->fua ? LOG_FUA : 0),
        write->opcode == NVME_WRITE ? export->trace->fd : -1, write->data);
}

static void add_completed_before(Export *export, uint32_t instant)
{
    while (export->unflushed.length &&
           ((Command *)g_queue_peek_head(&export->unflushed))->complete < instant) {
        add_write(export, g_queue_pop_head(&export->unflushed));
    }
}

/* As the kernel logs them; but no older write to the same place comes after one with FUA. */
static void add_completion(Export *export, const Command *command)
{
    if (command_flushes(command)) {
        add_completed_before(export, command->submit);
        add(export, (Extent){0, 0}, LOG_FLUSH, -1, 0);
    } else if (command_writes(command) && command->fua) {
        for (const GList *item = export->unflushed.tail; item; item = item->prev) {
            const Command *older = item->data;

            if (older->offset < command->offset + command->length &&
                command->offset < older->offset + older->length) {
                add_completed_before(export, older->complete + 1);
                break;
            }
        }
        add_write(export, command);
    } else if (command_writes(command)) {
        g_queue_push_tail(&export->unflushed, (gpointer)command);
    }
}

static void add_base(Export *export, const Base *base)
{
    add(export, (Extent){0, base->size}, LOG_DISCARD, -1, 0);
    for (uint64_t at = 0; (at = file_next_data(base->fd, at, base->size)) < base->size;
         at += PIECE) {
        at -= at % PIECE;
        add(export, (Extent){at, MIN(PIECE, base->size - at)}, 0, base->fd, at);
    }
    add(export, (Extent){0, 0}, LOG_FLUSH, -1, 0);
    add_mark(export, "mkfs");
}

bool log_export(const Trace *trace, const Base *base, int fd, GError **error)
{
    Export export = {trace, fd, trace->sector_size, 0, G_QUEUE_INIT, true};

    add_base(&export, base);
    for (uint32_t instant = 0; instant < trace->events->len; instant++) {
        const TraceEvent *event = &g_array_index(trace->events, TraceEvent, instant);

        if (event->kind == TRACE_COMPLETE && trace_command(trace, event->value)->device == 0) {
            add_completion(&export, trace_command(trace, event->value));
        } else if (instant == trace->start || instant == trace->end) {
            add_completed_before(&export, instant);
            add_mark(&export, instant == trace->start ? "start" : "end");
        } else if (event->kind == TRACE_MARK && event->mark == MARK_CHECKPOINT) {
            g_autofree char *name =
                g_strdup_printf("checkpoint-%u", trace_checkpoints_by(trace, instant));

            add_mark(&export, name);
        }
    }
    add_completed_before(&export, NEVER);
    add_mark(&export, LOG_END_MARK);
    return (export.ok && ftruncate(fd, (off_t) export.position) == 0 &&
            file_write_at(fd,
                          &(LogSuper){LOG_MAGIC, LOG_VERSION, export.count, trace->sector_size, 0},
                          sizeof(LogSuper), 0)) ||
           fail_errno(error, "cannot write the log");
}
