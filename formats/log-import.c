#include "formats/log-writes.h"

#include "common/file.h"
#include "common/text.h"
#include "formats/log-format.h"
#include "formats/trace-file.h"
#include "guest/initramfs/protocol.h"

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
    LogEntry entry = {record.sector * log->sector_size,
                      record.sector_count * log->sector_size,
                      *position,
                      (unsigned)record.flags,
                      NULL,
                      NULL};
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

static unsigned part_count(const LogEntry *entry)
{
    return 1 + (entry->superseded ? entry->superseded->len : 0);
}

/* Reads what an entry writes between two of its superseded extents. A discard has no @data. */
static bool read_part(const Log *log, const LogEntry *entry, unsigned index, Extent *part,
                      void **data)
{
    const Extent *gaps = entry->superseded ? (const Extent *)entry->superseded->data : NULL;
    uint64_t start =
                 gaps && index ? gaps[index - 1].offset + gaps[index - 1].length : entry->offset,
             end = gaps && index < entry->superseded->len ? gaps[index].offset
                                                          : entry->offset + entry->length;

    *part = (Extent){start, end - start};
    *data = entry->flags & LOG_DISCARD ? NULL : g_malloc(part->length);
    return !*data ||
           file_read_at(log->fd, *data, part->length, entry->data + start - entry->offset);
}

bool log_apply(const Log *log, unsigned first, int fd, GError **error)
{
    for (unsigned i = 0; i < first; i++) {
        const LogEntry *entry = &g_array_index(log->entries, LogEntry, i);

        for (unsigned j = 0; j < part_count(entry); j++) {
            g_autofree void *data = NULL;
            Extent part;

            if (!read_part(log, entry, j, &part, &data) ||
                (part.length && !(data ? file_write_at(fd, data, part.length, part.offset)
                                       : file_zero(fd, part.offset, part.length)))) {
                return fail_errno(error, "cannot replay the log");
            }
        }
    }
    return true;
}

/* A log tells no more than the order of completion, so each command completes before the next. */
static void add_command(TraceWriter *writer, Command command, const void *data)
{
    command.queue = 1;
    trace_writer_complete(writer, trace_writer_submit(writer, &command, data), 0);
}

static bool add_entry(TraceWriter *writer, const Log *log, const LogEntry *entry)
{
    if (entry->mark) {
        trace_writer_mark(writer, MARK_CHECKPOINT, 0);
    }
    if (entry->flags & LOG_FLUSH) {
        add_command(writer, (Command){.opcode = NVME_FLUSH}, NULL);
    }
    for (unsigned i = 0; i < part_count(entry); i++) {
        g_autofree void *data = NULL;
        Extent part;

        if (!read_part(log, entry, i, &part, &data)) {
            return false;
        }
        if (part.length) {
            add_command(writer,
                        (Command){.offset = part.offset,
                                  .length = part.length,
                                  .opcode = data ? NVME_WRITE : NVME_DEALLOCATE,
                                  .fua = entry->flags & LOG_FUA},
                        data);
        }
    }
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
        if (!add_entry(writer, log, &g_array_index(log->entries, LogEntry, i))) {
            fail_errno(error, "cannot read the log");
            return NULL;
        }
    }
    trace_writer_mark(writer, MARK_UNMOUNT, 0);
    return trace_writer_finish(writer, error);
}
