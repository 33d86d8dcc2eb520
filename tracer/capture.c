/* SPDX-License-Identifier: GPL-2.0-or-later */
#include "tracer/capture.h"

#include "common/file.h"
#include "common/search.h"
#include "formats/trace-file.h"

typedef struct {
    TraceWriter *writer;
    GHashTable *in_flight; /* device, queue and command id -> the indexes of its parts */
    const GArray *lines;
    unsigned marks;
    uint32_t line; /* that the workload has reached */
    uint64_t drive_size;
    GArray *edges;   /* see find_edges() */
    bool recovering; /* the next mark 0 is that of `resume` */
    bool started;
} Capture;

static gpointer command_key(const Event *event)
{
    return GUINT_TO_POINTER((unsigned)event->device << 24 | event->queue << 16 | event->cid);
}

static int compare_edges(gconstpointer a, gconstpointer b)
{
    return (*(const uint32_t *)a > *(const uint32_t *)b) -
           (*(const uint32_t *)a < *(const uint32_t *)b);
}

/* Returns the cache lines at which a flush or a non-temporal store begins or ends. */
static GArray *find_edges(const GArray *events, uint64_t drive_size)
{
    GArray *edges = g_array_new(FALSE, FALSE, sizeof(uint32_t));

    EACH_IN(const Event, event, events) {
        uint64_t start = event->offset % drive_size;

        if (event->type == EVENT_SUBMIT && event->code > PMEM_STORE && event->length) {
            g_array_append_vals(
                edges,
                (uint32_t[]){(uint32_t)(start / CACHE_LINE),
                             (uint32_t)((start + event->length + CACHE_LINE - 1) / CACHE_LINE)},
                2);
        }
    }
    g_array_sort(edges, compare_edges);
    return edges;
}

/* A run of stores is cut at those edges, so that each part of it becomes durable as a whole. */
static void add_at_once(const Capture *capture, Command command, const uint8_t *data)
{
    uint64_t start = command.offset, end = start + command.length;

    do {
        uint32_t next = count_up_to(capture->edges, (uint32_t)(command.offset / CACHE_LINE));
        uint64_t stop = command.opcode == PMEM_STORE && next < capture->edges->len
                            ? (uint64_t)g_array_index(capture->edges, uint32_t, next) * CACHE_LINE
                            : end;

        command.length = MIN(stop, end) - command.offset;
        trace_writer_complete(capture->writer,
                              trace_writer_submit(capture->writer, &command,
                                                  data ? data + (command.offset - start) : NULL),
                              0);
    } while ((command.offset += command.length) < end);
}

static bool add_submission(Capture *capture, const Event *event, int events_fd)
{
    g_autofree void *data =
        opcode_effect(event->code) == EFFECT_BYTES ? g_malloc(event->length) : NULL;
    GArray *parts = g_hash_table_lookup(capture->in_flight, command_key(event));
    Command command = {.offset = event->offset % capture->drive_size,
                       .length = event->length,
                       .line = capture->line,
                       .device = event->device,
                       .queue = event->queue,
                       .opcode = (uint8_t)event->code,
                       .fua = event->flags & EVENT_FUA,
                       .hasty = event->flags & EVENT_HASTY};

    if (data && !file_read_at(events_fd, data, event->length, event->data)) {
        return false;
    }
    if (event->code >= FLASH_PROGRAM) {
        add_at_once(capture, command, data);
        return true;
    }
    if (!parts) {
        parts = g_array_new(FALSE, FALSE, sizeof(uint32_t));
        g_hash_table_insert(capture->in_flight, command_key(event), parts);
    }
    uint32_t index = trace_writer_submit(capture->writer, &command, data);
    g_array_append_val(parts, index);
    /* A read with FUA makes its sectors durable. This drive does that by flushing all. */
    if (event->code == NVME_READ && command.fua) {
        Command flush = {.line = command.line,
                         .device = command.device,
                         .queue = command.queue,
                         .opcode = NVME_FLUSH};

        index = trace_writer_submit(capture->writer, &flush, NULL);
        g_array_append_val(parts, index);
    }
    return true;
}

static void add_completion(Capture *capture, const Event *event)
{
    const GArray *parts = g_hash_table_lookup(capture->in_flight, command_key(event));

    for (unsigned i = 0; parts && i < parts->len; i++) {
        trace_writer_complete(capture->writer, g_array_index(parts, uint32_t, i), event->code);
    }
    g_hash_table_remove(capture->in_flight, command_key(event));
}

static void add_mark(Capture *capture, char mark)
{
    bool has_line =
        mark == MARK_CHECKPOINT || mark == MARK_SYNC || mark == MARK_STEP || mark == MARK_LINE;

    capture->line = has_line && capture->marks < capture->lines->len
                        ? g_array_index(capture->lines, uint32_t, capture->marks)
                        : 0;
    capture->marks += has_line;
    if (mark == MARK_START && capture->started && capture->recovering) {
        capture->recovering = false;
        mark = MARK_SYNC;
    }
    capture->started |= mark == MARK_START;
    if (mark != MARK_LINE) {
        trace_writer_mark(capture->writer, mark, capture->line);
    }
}

void leftover_clear(Leftover *left)
{
    g_auto(Fd) fd = fd_steal(&left->fd);

    g_clear_pointer(&left->extents, g_array_unref);
}

static bool add_leftover(const Capture *capture, const Leftover *left)
{
    EACH_IN(const Extent, extent, left->extents) {
        uint64_t end = extent->offset + extent->length;
        bool is_hole = file_next_data(left->fd, extent->offset, end) == end;
        g_autofree void *data = is_hole ? NULL : g_malloc(extent->length);
        Command write = {extent->offset % capture->drive_size, extent->length,
                         .device = (uint8_t)(extent->offset / capture->drive_size),
                         .opcode = is_hole ? NVME_WRITE_ZEROES : NVME_WRITE};

        if (data && !file_read_at(left->fd, data, extent->length, extent->offset)) {
            return false;
        }
        trace_writer_complete(capture->writer, trace_writer_submit(capture->writer, &write, data),
                              0);
    }
    return true;
}

Trace *capture_trace(const Guest *guest, const Leftover *left, const GArray *lines,
                     const char *path, GError **error)
{
    const Machine *machine = guest->machine;
    const GArray *events = guest->events;
    uint64_t drive_size = machine->disk_size / machine->drives;
    g_autoptr(TraceWriter) writer =
        trace_writer_new(path, drive_size, (uint32_t)machine->sector_size, error);
    g_autoptr(GHashTable) in_flight =
        g_hash_table_new_full(NULL, NULL, NULL, (GDestroyNotify)g_array_unref);
    g_autoptr(GArray) edges = find_edges(events, drive_size);
    Capture capture = {writer, in_flight,
                       lines,  .drive_size = drive_size,
                       edges,  .recovering = left && !left->is_setup};

    if (!writer) {
        return NULL;
    }
    trace_writer_set_medium(writer, &machine->medium);
    if (left && !add_leftover(&capture, left)) {
        fail_errno(error, "cannot read a crash image");
        return NULL;
    }
    EACH_IN(const Event, event, events) {
        if (event->type == EVENT_SUBMIT && !add_submission(&capture, event, guest->events_fd)) {
            fail_errno(error, "cannot read the drive's events");
            return NULL;
        }
        if (event->type == EVENT_COMPLETE) {
            add_completion(&capture, event);
        } else if (event->type == EVENT_SERIAL && event->code != BELL_DONE &&
                   event->code != BELL_FULL) {
            add_mark(&capture, (char)event->code);
        }
    }
    if (capture.marks != lines->len) {
        fail_input(error,
                   "the test wrote to the second serial port, which is for powercut's checkpoints");
        return NULL;
    }
    return trace_writer_finish(writer, error);
}

bool capture_verify(const Trace *trace, const Base *base, int fd, GError **error)
{
    g_auto(Fd) expected = file_anonymous(base->size, error);
    uint64_t difference;

    if (expected < 0) {
        return false;
    }
    if (ftruncate(expected, (off_t)base->size) != 0 ||
        !file_copy(base->fd, 0, expected, 0, base->size)) {
        return fail_errno(error, "cannot copy the base image");
    }
    if (!trace_replay(trace, expected, error)) {
        return false;
    }
    if (!file_compare(expected, fd, base->size, &difference)) {
        return fail_errno(error, "cannot read the guest's disk");
    }
    return difference == base->size ||
           fail_tool(
               error,
               "base image plus trace differs from the guest's disk at byte %" G_GUINT64_FORMAT
               ", so the trace is incomplete; this is a bug in powercut",
               difference);
}
