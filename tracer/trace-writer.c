#include "tracer/trace-writer.h"

#include "common/file.h"
#include "tracer/trace-format.h"

struct TraceWriter {
    char *path;
    FILE *file;
    TraceHeader header;
    uint32_t command_count;
};

TraceWriter *trace_writer_new(const char *path, uint64_t disk_size, uint32_t sector_size,
                              GError **error)
{
    FILE *file = fopen(path, "wbe");

    if (!file) {
        fail_errno(error, "cannot write %s", path);
        return NULL;
    }
    TraceWriter writer = {
        g_strdup(path), file, {TRACE_MAGIC, TRACE_VERSION, sector_size, disk_size, 0}, 0};
    fwrite(&writer.header, sizeof writer.header, 1, file);
    return g_memdup2(&writer, sizeof writer);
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
                               .value = command->line,
                               .offset = command->offset,
                               .length = command->length});
    if (command->opcode == NVME_WRITE) {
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

bool trace_writer_finish(TraceWriter *writer, GError **error)
{
    if (fseek(writer->file, 0, SEEK_SET) != 0) {
        return fail_errno(error, "cannot write %s", writer->path);
    }
    fwrite(&writer->header, sizeof writer->header, 1, writer->file);
    return file_finish(g_steal_pointer(&writer->file), writer->path, error);
}

void trace_writer_free(TraceWriter *writer)
{
    g_clear_pointer(&writer->file, fclose);
    g_free(writer->path);
    g_free(writer);
}
