/* SPDX-License-Identifier: GPL-2.0-or-later */
#include "formats/trace-file.h"

#include "common/file.h"
#include "protocol/agent.h"

#include <fcntl.h>

/* What a power cut has left is given as plain writes, on any medium. */
static bool suits(unsigned opcode, MediumKind medium)
{
    return opcode_effect(opcode) != EFFECT_UNKNOWN &&
           (opcode >= PMEM_STORE      ? medium == MEDIUM_PMEM
            : opcode >= FLASH_PROGRAM ? medium_is_flash(medium)
                                      : opcode < ZONE_APPEND || medium == MEDIUM_ZONED);
}

/* Each of these returns what is wrong, or NULL. */

static const char *add_submission(Trace *trace, const TraceRecord *record, uint64_t *position)
{
    Effect effect = opcode_effect(record->code);
    MediumKind medium = medium_of(&trace->medium, record->device);
    uint64_t sector = medium_is_nvme(medium) ? trace->sector_size : 1;
    Command command = {
        .offset = record->offset,
        .length = record->length,
        .data = *position,
        .submit = trace->events->len,
        .complete = NEVER,
        .line = (uint32_t)record->value,
        .device = record->device,
        .queue = record->queue,
        .opcode = record->code,
        .medium = medium,
        .fua = record->fua,
        .hasty = record->hasty,
    };

    if (!suits(record->code, medium)) {
        return "is an unknown command";
    }
    if (effect != EFFECT_NO_RANGE &&
        (record->length == 0 || (record->offset | record->length) % sector ||
         record->offset > trace->disk_size || record->length > trace->disk_size - record->offset)) {
        return "is not on whole sectors of the disk";
    }
    if (record->code == FLASH_ERASE &&
        (record->length != trace->medium.region || record->offset % record->length)) {
        return "is not on one erase block";
    }
    trace->devices = MAX(trace->devices, record->device + 1U);
    *position += effect == EFFECT_BYTES ? record->length : 0;
    g_array_append_vals(trace->events, &(TraceEvent){TRACE_SUBMIT, 0, trace->commands->len}, 1);
    g_array_append_val(trace->commands, command);
    return NULL;
}

static const char *add_completion(Trace *trace, const TraceRecord *record)
{
    if (record->value >= trace->commands->len ||
        trace_command(trace, (uint32_t)record->value)->complete != NEVER) {
        return "completes a command that is not in flight";
    }
    Command *command = &g_array_index(trace->commands, Command, record->value);
    command->complete = trace->events->len;
    command->status = record->status;
    g_array_append_vals(trace->events, &(TraceEvent){TRACE_COMPLETE, 0, (uint32_t)record->value},
                        1);
    return NULL;
}

static const char *add_mark(Trace *trace, const TraceRecord *record)
{
    uint32_t instant = trace->events->len;
    bool in_workload = trace->start != NEVER && trace->end == NEVER;

    if (record->code == MARK_START && trace->start == NEVER) {
        trace->start = instant;
    } else if (record->code == MARK_UNMOUNT && in_workload) {
        trace->end = instant;
    } else if (record->code == MARK_STEP && in_workload) {
        g_array_append_val(trace->steps, instant);
    } else if ((record->code == MARK_CHECKPOINT || record->code == MARK_SYNC) && in_workload) {
        g_array_append_val(trace->promises, instant);
        g_array_append_vals(trace->checkpoints, &instant, record->code == MARK_CHECKPOINT);
    } else if (record->code != MARK_MOUNT || trace->start != NEVER) {
        return "is a mark out of place";
    }
    g_array_append_vals(trace->events,
                        &(TraceEvent){TRACE_MARK, (char)record->code, (uint32_t)record->value}, 1);
    return NULL;
}

static const char *read_events(Trace *trace, uint64_t position, uint64_t count)
{
    uint64_t size = file_size(trace->fd);
    const char *problem = NULL;

    while (!problem && trace->events->len < count) {
        TraceRecord record;

        if (!file_read_at(trace->fd, &record, sizeof record, position)) {
            return "is cut short";
        }
        position += sizeof record;
        problem = record.kind == TRACE_SUBMIT     ? add_submission(trace, &record, &position)
                  : record.kind == TRACE_COMPLETE ? add_completion(trace, &record)
                  : record.kind == TRACE_MARK     ? add_mark(trace, &record)
                                                  : "is of an unknown kind";
        if (position > size) {
            return "is cut short";
        }
    }
    return problem || trace->end != NEVER ? problem : "should be checkpoint u";
}

static void number_writes(Trace *trace)
{
    uint32_t count = 0;

    EACH_IN(Command, command, trace->commands) {
        if (command_writes(command) && command->submit > trace->start &&
            command->submit < trace->end) {
            command->write_id = ++count;
        }
    }
}

static bool read_trace(Trace *trace, GError **error)
{
    TraceHeader header;

    if (trace->fd < 0) {
        return fail_input(error, "%s", g_strerror(errno));
    }
    if (!file_read_at(trace->fd, &header, sizeof header, 0) ||
        memcmp(header.magic, TRACE_MAGIC, sizeof header.magic) != 0) {
        return fail_input(error, "is no trace; 'powercut trace' makes one");
    }
    size_t more = header.version == TRACE_VERSION_WITH_MEDIUM ? sizeof(Medium) : 0;
    if (header.version != TRACE_VERSION && !more) {
        return fail_input(
            error, "has format %u, and this powercut reads up to %d; use the one that wrote it",
            header.version, TRACE_VERSION_WITH_MEDIUM);
    }
    if ((header.sector_size != 512 && header.sector_size != 4096) || header.disk_size > INT64_MAX ||
        header.event_count >= NEVER ||
        !file_read_at(trace->fd, &trace->medium, more, sizeof header) ||
        trace->medium.device >= MAX_DEVICES ||
        medium_fault(&trace->medium, header.disk_size, header.sector_size)) {
        return fail_input(error, "its header is damaged; trace the test again");
    }
    trace->sector_size = header.sector_size;
    trace->disk_size = header.disk_size;
    const char *problem = read_events(trace, sizeof header + more, header.event_count);
    return !problem ||
           fail_input(error, "event %u %s; trace the test again", trace->events->len, problem);
}

/* Takes @fd. */
static Trace *trace_read(int fd, const char *path, GError **error)
{
    g_autoptr(Trace) trace = g_new(Trace, 1);

    *trace = (Trace){
        .fd = fd,
        .events = g_array_new(FALSE, FALSE, sizeof(TraceEvent)),
        .commands = g_array_new(FALSE, FALSE, sizeof(Command)),
        .checkpoints = g_array_new(FALSE, FALSE, sizeof(uint32_t)),
        .promises = g_array_new(FALSE, FALSE, sizeof(uint32_t)),
        .steps = g_array_new(FALSE, FALSE, sizeof(uint32_t)),
        .devices = 1,
        .start = NEVER,
        .end = NEVER,
    };
    if (!read_trace(trace, error)) {
        g_prefix_error(error, "%s: ", path);
        return NULL;
    }
    number_writes(trace);
    return g_steal_pointer(&trace);
}

Trace *trace_load(const char *path, GError **error)
{
    return trace_read(open(path, O_RDONLY | O_CLOEXEC), path, error);
}

struct TraceWriter {
    char *path;
    FILE *file;
    TraceHeader header;
    uint32_t command_count;
};

TraceWriter *trace_writer_new(const char *path, uint64_t disk_size, uint32_t sector_size,
                              GError **error)
{
    FILE *file = path ? fopen(path, "w+be") : fdopen(file_anonymous(UINT64_MAX, NULL), "w+b");

    path = path ? path : g_get_tmp_dir();
    if (!file) {
        fail_errno(error, "cannot write %s", path);
        return NULL;
    }
    TraceWriter writer = {
        g_strdup(path), file, {TRACE_MAGIC, TRACE_VERSION, sector_size, disk_size, 0}, 0};
    fwrite(&writer.header, sizeof writer.header, 1, file);
    return g_memdup2(&writer, sizeof writer);
}

void trace_writer_set_medium(TraceWriter *writer, const Medium *medium)
{
    if (medium->kind != MEDIUM_NVME) {
        writer->header.version = TRACE_VERSION_WITH_MEDIUM;
        fwrite(medium, sizeof *medium, 1, writer->file);
    }
}

static void add(TraceWriter *writer, const TraceRecord *record)
{
    writer->header.event_count++;
    fwrite(record, sizeof *record, 1, writer->file);
}

uint32_t trace_writer_submit(TraceWriter *writer, const Command *command, const void *data)
{
    add(writer, &(TraceRecord){.kind = TRACE_SUBMIT,
                               .code = command->opcode,
                               .fua = command->fua,
                               .hasty = command->hasty,
                               .queue = command->queue,
                               .device = command->device,
                               .value = command->line,
                               .offset = command->offset,
                               .length = command->length});
    if (command_has_bytes(command)) {
        fwrite(data, 1, command->length, writer->file);
    }
    return writer->command_count++;
}

void trace_writer_complete(TraceWriter *writer, uint32_t index, uint16_t status)
{
    add(writer, &(TraceRecord){.kind = TRACE_COMPLETE, .status = status, .value = index});
}

void trace_writer_mark(TraceWriter *writer, char mark, uint32_t line)
{
    add(writer, &(TraceRecord){.kind = TRACE_MARK, .code = (uint8_t)mark, .value = line});
}

Trace *trace_writer_finish(TraceWriter *writer, GError **error)
{
    int fd = fileno(writer->file);

    if (fflush(writer->file) != 0 || ferror(writer->file) ||
        !file_write_at(fd, &writer->header, sizeof writer->header, 0)) {
        fail_errno(error, "cannot write %s", writer->path);
        return NULL;
    }
    return trace_read(fcntl(fd, F_DUPFD_CLOEXEC, 0), writer->path, error);
}

void trace_writer_free(TraceWriter *writer)
{
    fclose(writer->file);
    g_free(writer->path);
    g_free(writer);
}
