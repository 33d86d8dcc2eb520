/* SPDX-License-Identifier: GPL-2.0-or-later */
#include "formats/log-writes.h"

#include "common/file.h"
#include "common/text.h"
#include "formats/log-format.h"
#include "formats/trace-file.h"
#include "protocol/agent.h"

#include <fcntl.h>

#define MAX_ENTRIES 16000000
#define MAX_SECTORS (1ULL << 40)
#define MAX_WRITE (256U << 20)

static void entry_clear(gpointer data)
{
    LogEntry *entry = data;

    g_free(entry->mark);
    g_clear_pointer(&entry->superseded, g_array_unref);
}

/* Returns what is wrong, or NULL. */
static const char *read_entry(Log *log, uint64_t size, uint64_t *position)
{
    char text[4096];
    LogRecord record;

    if (size - *position < log->sector_size ||
        !file_read_at(log->fd, text, log->sector_size, *position)) {
        return "is cut short";
    }
    memcpy(&record, text, sizeof record);
    *position += log->sector_size;
    LogEntry entry = {.offset = record.sector * log->sector_size,
                      .length = record.sector_count * log->sector_size,
                      .data = *position,
                      .flags = (unsigned)record.flags};
    if (record.flags >= 2UL * LOG_METADATA ||
        (record.flags & LOG_MARK &&
         (record.sector_count || record.data_length > log->sector_size - sizeof record))) {
        return "is of an unknown kind";
    }
    if (record.sector_count &&
        (record.sector >= MAX_SECTORS || record.sector_count >= MAX_SECTORS ||
         (!(record.flags & LOG_DISCARD) && entry.length > MAX_WRITE))) {
        return "is beyond any disk, or too long";
    }
    if (!(record.flags & LOG_DISCARD) && (*position += entry.length) > size) {
        return "is cut short";
    }
    entry.mark = record.flags & LOG_MARK
                     ? text_from_bytes(text + sizeof record,
                                       strnlen(text + sizeof record, record.data_length))
                     : NULL;
    log->extent = MAX(log->extent, entry.length ? entry.offset + entry.length : 0);
    g_array_append_val(log->entries, entry);
    return NULL;
}

static bool read_log(Log *log, GError **error)
{
    LogSuper super;

    if (log->fd < 0) {
        return fail_input(error, "%s", g_strerror(errno));
    }
    off_t size = lseek(log->fd, 0, SEEK_END); /* it may be the log device itself */
    if (!file_read_at(log->fd, &super, sizeof super, 0) || super.magic != LOG_MAGIC) {
        return fail_input(error, "is no log of dm-log-writes; give a copy of the log device");
    }
    if (super.version != LOG_VERSION || (super.sector_size != 512 && super.sector_size != 4096)) {
        return fail_input(error,
                          "has version %" G_GUINT64_FORMAT
                          " and sectors of %u bytes; powercut reads version 1, with 512 or 4096",
                          super.version, super.sector_size);
    }
    if (super.entry_count > MAX_ENTRIES) {
        return fail_input(error, "has over %d entries; record a shorter test", MAX_ENTRIES);
    }
    log->sector_size = super.sector_size;
    for (uint64_t position = MIN(super.sector_size, (uint64_t)size);
         log->entries->len < super.entry_count;) {
        const char *problem = read_entry(log, (uint64_t)size, &position);

        if (problem) {
            return fail_input(error,
                              "entry %u %s; copy the whole log device, once the target is removed",
                              log->entries->len, problem);
        }
    }
    return true;
}

Log *log_open(const char *path, GError **error)
{
    g_autoptr(Log) log = g_new0(Log, 1);

    log->entries = g_array_new(FALSE, FALSE, sizeof(LogEntry));
    g_array_set_clear_func(log->entries, entry_clear);
    log->fd = open(path, O_RDONLY | O_CLOEXEC | O_NONBLOCK);
    if (!read_log(log, error)) {
        g_prefix_error(error, "%s: ", path);
        return NULL;
    }
    return g_steal_pointer(&log);
}

void log_free(Log *log)
{
    g_auto(Fd) fd = log->fd;

    g_array_unref(log->entries);
    g_free(log);
}

typedef bool WriteVisitor(Command write, const void *data, void *context);

/* Gives @visit what an entry writes between its superseded extents. A discard has no data. */
static bool visit_writes(const Log *log, const LogEntry *entry, WriteVisitor *visit, void *context)
{
    unsigned gaps = entry->superseded ? entry->superseded->len : 0;
    Command write = {.offset = entry->offset,
                     .opcode = entry->flags & LOG_DISCARD ? NVME_DEALLOCATE : NVME_WRITE,
                     .fua = entry->flags & LOG_FUA};

    for (unsigned i = 0; i <= gaps; i++) {
        Extent gap = i < gaps ? g_array_index(entry->superseded, Extent, i)
                              : (Extent){entry->offset + entry->length, 0};

        write.length = gap.offset - write.offset;
        g_autofree void *data = write.opcode == NVME_WRITE ? g_malloc(write.length) : NULL;
        if ((data && !file_read_at(log->fd, data, write.length,
                                   entry->data + write.offset - entry->offset)) ||
            (write.length && !visit(write, data, context))) {
            return false;
        }
        write.offset = gap.offset + gap.length;
    }
    return true;
}

static bool apply_write(Command write, const void *data, void *fd)
{
    return data ? file_write_at(*(int *)fd, data, write.length, write.offset)
                : file_zero(*(int *)fd, write.offset, write.length);
}

bool log_apply(const Log *log, unsigned first, int fd, GError **error)
{
    for (unsigned i = 0; i < first; i++) {
        if (!visit_writes(log, &g_array_index(log->entries, LogEntry, i), apply_write, &fd)) {
            return fail_errno(error, "cannot replay the log");
        }
    }
    return true;
}

/* A log tells no more than the order of completion, so each command completes before the next. */
static bool add_command(Command command, const void *data, void *writer)
{
    command.queue = 1;
    trace_writer_complete(writer, trace_writer_submit(writer, &command, data), 0);
    return true;
}

Trace *log_write_trace(const Log *log, unsigned first, unsigned end, uint64_t disk_size,
                       const char *path, GError **error)
{
    g_autoptr(TraceWriter) writer = trace_writer_new(path, disk_size, log->sector_size, error);

    if (!writer) {
        return NULL;
    }
    trace_writer_mark(writer, MARK_START, 0);
    for (unsigned i = first; i < end; i++) {
        const LogEntry *entry = &g_array_index(log->entries, LogEntry, i);

        if (entry->mark) {
            trace_writer_mark(writer, MARK_CHECKPOINT, 0);
        }
        if (entry->flags & LOG_FLUSH) {
            add_command((Command){.opcode = NVME_FLUSH}, NULL, writer);
        }
        if (!visit_writes(log, entry, add_command, writer)) {
            fail_errno(error, "cannot read the log");
            return NULL;
        }
    }
    trace_writer_mark(writer, MARK_UNMOUNT, 0);
    return trace_writer_finish(writer, error);
}
