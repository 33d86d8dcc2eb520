#include "tracer/history-writer.h"

#include "common/file.h"
#include "common/text.h"
#include "tracer/audit.h"
#include "tracer/dump.h"
#include "tracer/inodes.h"

/* What one process of the workload is in the middle of. */
typedef struct {
    uint32_t step;
    uint32_t begin;
    json_t *subjects;
    unsigned first_unlined; /* 1 + the index of its first step that has no line yet, or 0 */
} Process;

struct HistoryWriter {
    char *path;
    FILE *file;
    History *history;
    Contents *contents;
    DumpReader *dump;
    Inodes *inodes;
    GHashTable *processes; /* pid -> Process */
    json_t *live;          /* during the last walk: its entries, which are kept back */
    GArray *live_inodes;   /* and their WireInode */
    GArray *lines;
    uint32_t steps;
    bool failed;
};

static void emit(void *data, json_t *new_event)
{
    HistoryWriter *writer = data;
    g_autoptr(json_t) event = new_event;

    writer->failed |= !history_apply(writer->history, event);
    json_dumpf(event, writer->file, JSON_COMPACT);
    fputc('\n', writer->file);
}

static void on_entry(void *data, json_t *entry, const WireInode *inode)
{
    HistoryWriter *writer = data;

    if (writer->live) {
        json_array_append(writer->live, entry);
        g_array_append_vals(writer->live_inodes, inode, 1);
    } else {
        inodes_add_entry(writer->inodes, entry, inode);
    }
}

static void add_own_checkpoint(HistoryWriter *writer, const char *name)
{
    emit(writer, json_pack("{ss si s[{ss}]}", "checkpoint", name, "begin",
                           writer->history->position, "subjects", "path", ""));
}

static Process *process_of(HistoryWriter *writer, uint64_t pid)
{
    Process *process = g_hash_table_lookup(writer->processes, GUINT_TO_POINTER(pid));

    if (!process) {
        process = g_memdup2(&(Process){.subjects = json_array()}, sizeof(Process));
        g_hash_table_insert(writer->processes, GUINT_TO_POINTER(pid), process);
    }
    return process;
}

static void process_free(gpointer data)
{
    json_decref(((Process *)data)->subjects);
    g_free(data);
}

/* A program's own call has more texts than a helper command's. */
static void add_checkpoint(HistoryWriter *writer, const Process *process, uint32_t line,
                           char **texts)
{
    static const char *const keys[] = {"checkpoint", "call", "with", "program"};
    json_t *event = json_object();

    for (size_t i = 0; i < G_N_ELEMENTS(keys) && texts[i]; i++) {
        json_object_set_new(event, keys[i], json_string(texts[i]));
    }
    json_object_update_new(event, json_pack("{si si sI so}", "begin", process->begin, "steps",
                                            writer->steps, "line", (json_int_t)line, "subjects",
                                            json_copy(process->subjects)));
    emit(writer, event);
}

static void on_step(HistoryWriter *writer, ReplyType type, const WireStep *step, char **texts)
{
    Process *process = process_of(writer, step->pid);

    if (type == REPLY_STEP) {
        process->step = ++writer->steps;
        if (!step->line && !process->first_unlined) {
            process->first_unlined = writer->lines->len + 1;
        }
    } else if (type == REPLY_LINE) {
        for (unsigned i = process->first_unlined; i && i <= writer->lines->len; i++) {
            uint32_t *line = &g_array_index(writer->lines, uint32_t, i - 1);

            *line = *line ? *line : step->line;
        }
        process->first_unlined = 0;
    } else if (type == REPLY_STEP_END) {
        inodes_count_links(writer->inodes);
        emit(writer, json_pack("{si}", "step", process->step));
    } else if (type == REPLY_PERSIST) {
        process->begin = writer->history->position;
        json_array_clear(process->subjects);
    } else {
        add_checkpoint(writer, process, step->line, texts);
    }
    if (type != REPLY_STEP_END && type != REPLY_PERSIST) {
        g_array_append_val(writer->lines, step->line);
    }
}

static json_int_t offset_value(uint64_t offset)
{
    return (json_int_t)MIN(offset, INT64_MAX);
}

static void on_range(HistoryWriter *writer, ReplyType type, const WireDirty *dirty,
                     const uint8_t *bytes, size_t size)
{
    const Node *node = inodes_node(writer->inodes, dirty->inode);
    const char *cause = dirty->cause == DIRTY_BY_WRITE        ? "write"
                        : dirty->cause == DIRTY_BY_TRUNCATION ? "truncation"
                                                              : "other";
    const char *leaves = dirty->leaves == LEAVES_ZEROES ? "zeroes"
                         : dirty->leaves == LEAVES_SEEN ? "seen"
                                                        : NULL;

    if (!node) {
        return;
    }
    json_t *event = json_pack("{si sI sI}", "node", node->id, "from", offset_value(dirty->start),
                              "to", offset_value(dirty->end));
    json_object_update_new(event, type == REPLY_SEEN ? json_pack("{sb}", "seen", true)
                                                     : json_pack("{sI ss ss*}", "reserved",
                                                                 offset_value(dirty->reserved),
                                                                 "by", cause, "leaves", leaves));
    if (size == dirty->end - dirty->start && (size || dirty->leaves == LEAVES_BYTES)) {
        json_object_set_new(
            event, "data",
            json_string(hash_text(contents_add(writer->contents, bytes, size)).text));
    }
    emit(writer, event);
}

static void on_subject(HistoryWriter *writer, const WireSubject *wire, const char *path)
{
    const Node *node = inodes_node(writer->inodes, wire->inode);
    json_t *subject = json_pack("{ss si}", "path", path, "node", node ? node->id : 0);

    if (wire->end) {
        json_object_update_new(subject, json_pack("{sI sI}", "from", offset_value(wire->start),
                                                  "to", offset_value(wire->end)));
    }
    json_array_append_new(process_of(writer, wire->pid)->subjects, subject);
}

typedef union {
    WireStep step;
    WireName name;
    WireDirty dirty;
    WireSubject subject;
} Head;

static size_t head_size(ReplyType type)
{
    switch (type) {
    case REPLY_WALK:
    case REPLY_WALKED:
    case REPLY_TARGET:
    case REPLY_AUDIT:
        return 0;
    case REPLY_STEP:
    case REPLY_STEP_END:
    case REPLY_PERSIST:
    case REPLY_CHECKPOINT:
    case REPLY_SYNCED:
    case REPLY_LINE:
        return sizeof(WireStep);
    case REPLY_NAME:
        return sizeof(WireName);
    case REPLY_SUBJECT:
        return sizeof(WireSubject);
    case REPLY_DIRTY:
    case REPLY_SEEN:
        return sizeof(WireDirty);
    default:
        return SIZE_MAX;
    }
}

static void on_record(HistoryWriter *writer, ReplyType type, const Head *head, const char *text)
{
    if (type == REPLY_AUDIT && !writer->live) {
        writer->live = json_array();
    } else if (type == REPLY_WALKED && !writer->live) {
        inodes_end_walk(writer->inodes);
        if (writer->history->checkpoints->len == 0) {
            add_own_checkpoint(writer, "setup");
        }
    } else if (type == REPLY_TARGET) {
        inodes_set_target(writer->inodes, text);
    } else if (type == REPLY_NAME && inodes_node(writer->inodes, head->name.directory)) {
        inodes_set_name(writer->inodes, inodes_node(writer->inodes, head->name.directory), text,
                        inodes_node(writer->inodes, head->name.inode));
    } else if (type == REPLY_SUBJECT) {
        on_subject(writer, &head->subject, text);
    }
}

static GStrv split_texts(const uint8_t *bytes, size_t size)
{
    g_autoptr(GStrvBuilder) texts = g_strv_builder_new();

    for (size_t at = 0, length; at <= size && at < PATH_MAX; at += length + 1) {
        length = strnlen((const char *)bytes + at, size - at);
        g_autofree char *text = text_from_bytes(bytes + at, length);
        g_strv_builder_add(texts, text);
    }
    return g_strv_builder_end(texts);
}

bool history_writer_take(void *data, ReplyType type, const uint8_t *bytes, size_t size)
{
    HistoryWriter *writer = data;
    DumpVerdict verdict = dump_reader_take(writer->dump, type, bytes, size);
    size_t fixed = head_size(type);
    Head head = {0};

    if (verdict != DUMP_NOT_MINE || fixed > sizeof head || size < fixed) {
        return verdict == DUMP_TAKEN;
    }
    memcpy(&head, bytes, fixed);
    if (fixed == sizeof(WireDirty)) {
        on_range(writer, type, &head.dirty, bytes + fixed, size - fixed);
    } else if (fixed == sizeof(WireStep)) {
        g_auto(GStrv) texts = split_texts(bytes + fixed, size - fixed);

        on_step(writer, type, &head.step, texts);
    } else {
        g_autofree char *text = text_from_bytes(bytes + fixed, size - fixed);

        on_record(writer, type, &head, text);
    }
    return !writer->failed;
}

HistoryWriter *history_writer_new(const char *path, Contents *contents, GError **error)
{
    FILE *file = fopen(path, "we");

    if (!file) {
        fail_errno(error, "cannot write %s", path);
        return NULL;
    }
    HistoryWriter *writer = g_new(HistoryWriter, 1);
    *writer = (HistoryWriter){
        .path = g_strdup(path),
        .file = file,
        .history = history_new(),
        .contents = contents,
        .dump = dump_reader_new(contents, on_entry, writer),
        .processes = g_hash_table_new_full(NULL, NULL, NULL, process_free),
        .live_inodes = g_array_new(FALSE, FALSE, sizeof(WireInode)),
        .lines = g_array_new(FALSE, FALSE, sizeof(uint32_t)),
    };
    writer->inodes = inodes_new(writer->history, emit, writer);
    fprintf(file, "{\"format\":%d,\"exact\":true}\n", HISTORY_FORMAT);
    return writer;
}

const GArray *history_writer_lines(const HistoryWriter *writer)
{
    return writer->lines;
}

void history_writer_complaint(HistoryWriter *writer, const char *line)
{
    emit(writer, json_pack("{ss}", "complaint", line));
}

/* Holds the history to the live tree, and then takes in what the kernel changed by itself. */
static bool take_live_tree(HistoryWriter *writer, GError **error)
{
    const json_t *problem = json_array_get(dump_reader_problems(writer->dump), 0);
    g_autofree char *difference =
        problem ? NULL : audit_history(writer->history, writer->contents, writer->live);

    if (difference) {
        return fail_tool(error,
                         "after the workload %s, by no call that powercut followed, so no image "
                         "can be judged; make that change with a system call of the workload, or "
                         "report this as a bug in powercut",
                         difference);
    }
    if (problem) {
        g_autofree char *remark = g_strdup_printf(
            "whether every change was recorded, since the live tree could not be read (%s: %s)",
            json_text(problem, "path"), json_text(problem, "found"));

        emit(writer, json_pack("{ss}", "remark", remark));
    }
    for (unsigned i = 0; i < writer->live_inodes->len; i++) {
        inodes_add_entry(writer->inodes, json_array_get(writer->live, i),
                         &g_array_index(writer->live_inodes, WireInode, i));
    }
    inodes_end_walk(writer->inodes);
    return true;
}

bool history_writer_finish(HistoryWriter *writer, GError **error)
{
    const json_t *problem;
    size_t index;

    json_array_foreach(dump_reader_problems(writer->dump), index, problem) {
        if (g_str_has_prefix(json_text(problem, "found"), BEYOND_LIMIT)) {
            g_autofree char *start =
                g_utf8_substring(json_text(problem, "path"), 0,
                                 MIN(g_utf8_strlen(json_text(problem, "path"), -1), 60));

            return fail_input(error, "%s%s %s; make the test or the base image smaller", start,
                              g_str_equal(start, json_text(problem, "path")) ? "" : "...",
                              json_text(problem, "found"));
        }
    }
    if (!writer->history->nodes->len || !writer->history->checkpoints->len) {
        return fail_tool(error, "the guest could not look at the file system before any power cut");
    }
    if (writer->live && !take_live_tree(writer, error)) {
        return false;
    }
    add_own_checkpoint(writer, "end");
    return file_finish(g_steal_pointer(&writer->file), writer->path, error);
}

void history_writer_free(HistoryWriter *writer)
{
    g_clear_pointer(&writer->file, fclose);
    g_free(writer->path);
    history_free(writer->history);
    dump_reader_free(writer->dump);
    inodes_free(writer->inodes);
    g_hash_table_unref(writer->processes);
    json_decref(writer->live);
    g_array_unref(writer->live_inodes);
    g_array_unref(writer->lines);
    g_free(writer);
}
