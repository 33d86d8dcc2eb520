/* SPDX-License-Identifier: GPL-2.0-or-later */
#include "tracer/history-writer.h"

#include "common/text.h"
#include "tracer/audit.h"
#include "tracer/dump.h"
#include "tracer/inodes.h"

/* What one process of the workload is in the middle of. */
typedef struct {
    uint32_t step;
    Caller caller;
    uint32_t begin;
    Subjects subjects;
    unsigned first_unlined; /* 1 + the index of its first step that has no line yet, or 0 */
} Process;

struct HistoryWriter {
    History *history;
    Arena *arena; /* its own */
    Contents *contents;
    DumpReader *dump;
    Inodes *inodes;
    GHashTable *processes; /* pid -> Process */
    bool auditing;         /* the last walk has begun, whose entries are kept back */
    Tree live;
    LIST(WireInode) live_inodes;
    GArray *lines;
    uint32_t steps;
    bool failed;
};

static void emit(HistoryWriter *writer, HistoryEvent event)
{
    writer->failed |= !history_apply(writer->history, &event);
}

static void on_entry(void *data, const Entry *entry, const WireInode *inode)
{
    HistoryWriter *writer = data;

    if (writer->auditing) {
        LIST_ADD(writer->arena, writer->live, *entry)->path = or_empty(entry->path);
        LIST_ADD(writer->arena, writer->live_inodes, *inode);
    } else {
        inodes_add_entry(writer->inodes, entry, inode);
    }
}

static void add_own_checkpoint(HistoryWriter *writer, CheckpointKind kind)
{
    Checkpoint checkpoint = {.begin = writer->history->position, .kind = kind};

    LIST_ADD(writer->arena, checkpoint.subjects, {.path = ""});
    emit(writer, (HistoryEvent){HISTORY_CHECKPOINT, .checkpoint = checkpoint});
}

static Process *process_of(HistoryWriter *writer, uint64_t pid)
{
    Process *process = g_hash_table_lookup(writer->processes, GUINT_TO_POINTER(pid));

    if (!process) {
        g_hash_table_insert(writer->processes, GUINT_TO_POINTER(pid),
                            process = ARENA_NEW(writer->arena, Process, 0));
    }
    return process;
}

/* A program's own call has more texts than a helper command's. */
static void add_checkpoint(HistoryWriter *writer, const Process *process, uint32_t line,
                           const uint8_t *bytes, size_t size)
{
    const char *texts[4] = {NULL};

    for (size_t at = 0, length, i = 0; at <= size && i < G_N_ELEMENTS(texts); at += length + 1) {
        length = strnlen((const char *)bytes + at, size - at);
        texts[i++] = arena_take(writer->arena, text_from_bytes(bytes + at, length));
    }
    int kind = text_choose(texts[0], "promise", checkpoint_names, NULL);
    writer->failed |= kind < CHECKPOINT_CLAIM;
    emit(writer, (HistoryEvent){HISTORY_CHECKPOINT,
                                .checkpoint = {0, process->begin, MAX(kind, 0), writer->steps, line,
                                               process->subjects, texts[1], texts[2],
                                               .program = texts[3]}});
}

static void on_step(HistoryWriter *writer, ReplyType type, const WireStep *step,
                    const uint8_t *bytes, size_t size)
{
    Process *process = process_of(writer, step->pid);

    if (type == REPLY_STEP) {
        size_t length = strnlen((const char *)bytes, size), rest = MIN(length + 1, size);

        process->step = ++writer->steps;
        process->caller = (Caller){
            arena_take(writer->arena, text_from_bytes(bytes, length)),
            arena_take(writer->arena, text_from_bytes(bytes + rest, size - rest)), step->line};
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
        emit(writer,
             (HistoryEvent){HISTORY_STEP, .step = process->step, .caller = process->caller});
    } else if (type == REPLY_BLIND) {
        uint32_t *blind = &writer->history->blind_step;

        *blind = *blind ? MIN(*blind, process->step) : process->step;
    } else if (type == REPLY_PERSIST) {
        process->begin = writer->history->position;
        process->subjects = (Subjects){0};
    } else if (type == REPLY_ACK) {
        emit(writer,
             (HistoryEvent){
                 HISTORY_CHECKPOINT,
                 .checkpoint = {0, process->begin, CHECKPOINT_CLAIM, writer->steps, step->line,
                                .acknowledged =
                                    arena_take(writer->arena, text_from_bytes(bytes, size))}});
    } else {
        add_checkpoint(writer, process, step->line, bytes, size);
    }
    if (type != REPLY_STEP_END && type != REPLY_PERSIST && type != REPLY_BLIND) {
        g_array_append_val(writer->lines, step->line);
    }
}

static uint64_t clamped(uint64_t offset)
{
    return MIN(offset, INT64_MAX);
}

static void on_range(HistoryWriter *writer, ReplyType type, const WireDirty *dirty,
                     const uint8_t *bytes, size_t size)
{
    const Node *node = inodes_node(writer->inodes, dirty->inode);
    RangeEvent range = {clamped(dirty->start), clamped(dirty->end), .seen = type == REPLY_SEEN};

    if (!node) {
        return;
    }
    if (type == REPLY_PASSING) {
        inodes_pass_through(writer->inodes, node, (int64_t)range.from, (int64_t)range.to);
        return;
    }
    if (type == REPLY_ATOMIC) {
        emit(writer,
             (HistoryEvent){HISTORY_ATOMIC, node->id, .phase = MIN(dirty->cause, ATOMIC_FAILED)});
        return;
    }
    if (!range.seen) {
        range.reserved = clamped(dirty->reserved);
        range.direct = dirty->direct;
        range.cause = dirty->cause == DIRTY_BY_WRITE        ? CAUSE_WRITE
                      : dirty->cause == DIRTY_BY_TRUNCATION ? CAUSE_TRUNCATION
                                                            : CAUSE_OTHER;
        range.leaves = dirty->leaves == LEAVES_ZEROES || dirty->leaves == LEAVES_SEEN
                           ? dirty->leaves
                           : LEAVES_UNKNOWN;
    }
    if (size == dirty->end - dirty->start && (size || dirty->leaves == LEAVES_BYTES)) {
        range.data =
            arena_text(writer->arena, hash_text(contents_add(writer->contents, bytes, size)).text);
    }
    emit(writer, (HistoryEvent){HISTORY_RANGE, node->id, .range = range});
}

static void on_subject(HistoryWriter *writer, const WireSubject *wire, const char *path)
{
    const Node *node = inodes_node(writer->inodes, wire->inode);
    Process *process = process_of(writer, wire->pid);

    LIST_ADD(writer->arena, process->subjects,
             {path, node ? node->id : 0, wire->end ? clamped(wire->start) : 0, clamped(wire->end)});
}

typedef union {
    WireStep step;
    WireName name;
    WireDirty dirty;
    WireSubject subject;
} Head;

typedef enum { NO_RECORD, HEADLESS, OF_STEP, OF_NAME, OF_SUBJECT, OF_RANGE } HeadKind;

static const HeadKind head_kinds[] = {
    [REPLY_WALK] = HEADLESS,      [REPLY_WALKED] = HEADLESS,  [REPLY_TARGET] = HEADLESS,
    [REPLY_AUDIT] = HEADLESS,     [REPLY_REMARK] = HEADLESS,  [REPLY_OPAQUE] = HEADLESS,
    [REPLY_STEP] = OF_STEP,       [REPLY_STEP_END] = OF_STEP, [REPLY_PERSIST] = OF_STEP,
    [REPLY_CHECKPOINT] = OF_STEP, [REPLY_SYNCED] = OF_STEP,   [REPLY_LINE] = OF_STEP,
    [REPLY_ACK] = OF_STEP,        [REPLY_BLIND] = OF_STEP,    [REPLY_NAME] = OF_NAME,
    [REPLY_SUBJECT] = OF_SUBJECT, [REPLY_DIRTY] = OF_RANGE,   [REPLY_SEEN] = OF_RANGE,
    [REPLY_ATOMIC] = OF_RANGE,    [REPLY_PASSING] = OF_RANGE, [REPLY_RACE] = HEADLESS,
    [REPLY_PLACES] = HEADLESS};

static const size_t head_sizes[] = {[OF_STEP] = sizeof(WireStep),
                                    [OF_NAME] = sizeof(WireName),
                                    [OF_SUBJECT] = sizeof(WireSubject),
                                    [OF_RANGE] = sizeof(WireDirty)};

static void on_record(HistoryWriter *writer, ReplyType type, const Head *head, const char *text)
{
    if (type == REPLY_AUDIT) {
        writer->auditing = true;
    } else if (type == REPLY_WALKED && !writer->auditing) {
        inodes_end_walk(writer->inodes);
        if (writer->history->checkpoints->len == 0) {
            add_own_checkpoint(writer, CHECKPOINT_SETUP);
        }
    } else if (type == REPLY_REMARK && !texts_have(writer->history->remarks, text)) {
        emit(writer, (HistoryEvent){HISTORY_REMARK, .text = text});
    } else if (type == REPLY_OPAQUE && !history_hides(writer->history, text)) {
        emit(writer, (HistoryEvent){HISTORY_OPAQUE, .text = text});
    } else if (type == REPLY_RACE) {
        emit(writer, (HistoryEvent){HISTORY_RACE, .text = text});
    } else if (type == REPLY_PLACES) {
        LIST_ADD(writer->arena, writer->history->places, text);
    } else if (type == REPLY_TARGET) {
        inodes_set_target(writer->inodes, text);
    } else if (type == REPLY_NAME && inodes_node(writer->inodes, head->name.directory)) {
        inodes_set_name(writer->inodes, inodes_node(writer->inodes, head->name.directory), text,
                        inodes_node(writer->inodes, head->name.inode));
    } else if (type == REPLY_SUBJECT) {
        on_subject(writer, &head->subject, text);
    }
}

bool history_writer_take(void *data, ReplyType type, const uint8_t *bytes, size_t size)
{
    HistoryWriter *writer = data;
    DumpVerdict verdict = dump_reader_take(writer->dump, type, bytes, size);
    HeadKind kind = type < G_N_ELEMENTS(head_kinds) ? head_kinds[type] : NO_RECORD;
    size_t fixed = head_sizes[kind];
    Head head = {0};

    if (verdict != DUMP_NOT_MINE || !kind || size < fixed) {
        return verdict == DUMP_TAKEN;
    }
    memcpy(&head, bytes, fixed);
    if (kind == OF_RANGE) {
        on_range(writer, type, &head.dirty, bytes + fixed, size - fixed);
    } else if (kind == OF_STEP) {
        on_step(writer, type, &head.step, bytes + fixed, size - fixed);
    } else {
        on_record(writer, type, &head,
                  arena_take(writer->arena, text_from_bytes(bytes + fixed, size - fixed)));
    }
    return !writer->failed;
}

HistoryWriter *history_writer_new(History *history, Contents *contents)
{
    Arena *arena = history->arena;
    HistoryWriter *writer = ARENA_NEW(
        arena, HistoryWriter, history, arena, contents, .inodes = inodes_new(history),
        .processes = ARENA_KEEP(arena, g_hash_table_new(NULL, NULL), g_hash_table_unref),
        .lines = ARENA_KEEP(arena, g_array_new(FALSE, FALSE, sizeof(uint32_t)), g_array_unref));

    writer->dump = dump_reader_new(arena, contents, on_entry, writer);
    return writer;
}

const GArray *history_writer_lines(const HistoryWriter *writer)
{
    return writer->lines;
}

/* Holds the history to the live tree, and then takes in what the kernel changed by itself. */
static void take_live_tree(HistoryWriter *writer)
{
    const Complaint *problem = dump_reader_problems(writer->dump).at;
    g_autofree char *difference =
        problem ? NULL : audit_history(writer->history, writer->contents, writer->live);

    if (difference) {
        emit(writer,
             (HistoryEvent){HISTORY_MISMATCH, .text = arena_text(writer->arena, difference)});
    }
    if (problem) {
        const char *remark = arena_printf(
            writer->arena,
            "whether every change was recorded, since the live tree could not be read (%s: %s)",
            problem->path, problem->found);

        emit(writer, (HistoryEvent){HISTORY_REMARK, .text = remark});
    }
    for (size_t i = 0; i < writer->live.count; i++) {
        inodes_add_entry(writer->inodes, &writer->live.at[i], &writer->live_inodes.at[i]);
    }
    inodes_end_walk(writer->inodes);
}

bool history_writer_finish(HistoryWriter *writer, bool audit, GError **error)
{
    DumpProblems problems = dump_reader_problems(writer->dump);

    EACH(problem, problems) {
        if (g_str_has_prefix(problem->found, BEYOND_LIMIT)) {
            g_autofree char *start =
                g_utf8_substring(problem->path, 0, MIN(g_utf8_strlen(problem->path, -1), 60));

            return fail_input(error, "%s%s %s; make the test or the base image smaller", start,
                              g_str_equal(start, problem->path) ? "" : "...", problem->found);
        }
    }
    if (!writer->history->nodes->len || !writer->history->checkpoints->len) {
        return fail_tool(error, "the guest could not look at the file system before any power cut");
    }
    if (audit && writer->auditing) {
        take_live_tree(writer);
    }
    add_own_checkpoint(writer, CHECKPOINT_END);
    return true;
}
