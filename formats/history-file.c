/* SPDX-License-Identifier: GPL-2.0-or-later */
#include "formats/history-file.h"

#include "common/file.h"
#include "formats/model-shapes.h"

#define FORMAT 1

#define T Setting
static const Shape setting_shape = {
    STRUCT(MEMBER(NULL, field, ENUM_OF(field_names)), MEMBER(NULL, value, &value_shape))};

#undef T
#define T Subject
static const Shape subject_shape = {
    STRUCT(PLAIN(path), PLAIN(node, SPARSE), PLAIN(from, SPARSE), PLAIN(to, SPARSE))};

static const char *const causes[] = {"", "other", "write", "truncation", NULL},
                         *const leavings[] = {"", "bytes", "zeroes", "seen", NULL};

#undef T
#define T RangeEvent
static const Shape range_shape = {
    STRUCT(PLAIN(from), PLAIN(to), PLAIN(reserved, SPARSE), PLAIN(seen, SPARSE),
           PLAIN(direct, SPARSE), MEMBER("by", cause, ENUM_OF(causes), SPARSE),
           MEMBER("leaves", leaves, ENUM_OF(leavings), SPARSE), PLAIN(data, SPARSE))};

#undef T
#define T Checkpoint
static const Shape checkpoint_shape = {STRUCT(
    MEMBER("checkpoint", kind, ENUM_OF(checkpoint_names)), PLAIN(call, SPARSE), PLAIN(with, SPARSE),
    PLAIN(program, SPARSE), PLAIN(acknowledged, SPARSE), PLAIN(begin), PLAIN(steps, SPARSE),
    PLAIN(line, SPARSE), MEMBER("subjects", subjects, LIST_OF(&subject_shape), NEWER))};

static const char *const phases[] = {"begun", "committed", "aborted", "failed", NULL};

/* By their kinds, each with the key that tells it from those after it. */
#undef T
#define T HistoryEvent
static const struct {
    const char *key;
    Shape shape;
} events[] = {
    {"set", {STRUCT(PLAIN(node), MEMBER("set", set, MAP_OF(&setting_shape)))}},
    {"name", {STRUCT(NAMED("in", directory), NAMED("name", text), PLAIN(node))}},
    {"from", {STRUCT(PLAIN(node), MEMBER(NULL, range, &range_shape, INLINE))}},
    {"complaint", {STRUCT(NAMED("complaint", text))}},
    {"remark", {STRUCT(NAMED("remark", text))}},
    {"opaque", {STRUCT(NAMED("opaque", text))}},
    {"mismatch", {STRUCT(NAMED("mismatch", text))}},
    {"race", {STRUCT(NAMED("race", text))}},
    {"atomic", {STRUCT(PLAIN(node), MEMBER("atomic", phase, ENUM_OF(phases)))}},
    {"checkpoint", {STRUCT(MEMBER(NULL, checkpoint, &checkpoint_shape, INLINE))}},
    {NULL,
     {STRUCT(PLAIN(step), NAMED("call", caller.call, SPARSE),
             NAMED("program", caller.program, SPARSE), NAMED("line", caller.line, SPARSE))}},
};

bool history_read_event(History *history, const json_t *json, GError **error)
{
    HistoryEvent event = {0};

    while (events[event.kind].key && !json_object_get(json, events[event.kind].key)) {
        event.kind++;
    }
    return shape_decode(&events[event.kind].shape, json, &event, history->arena, false, error) &&
           history_apply(history, &event);
}

History *history_load(const char *path, GError **error)
{
    g_autoptr(History) history = history_new();
    g_autoptr(FILE) file = fopen(path, "re");
    g_autoptr(GError) misfit = NULL;
    g_autofree char *line = NULL;
    size_t capacity = 0;
    unsigned number = 0;
    bool ok = true;

    if (!file) {
        fail_input(error, "%s: %s; trace the test again", path, g_strerror(errno));
        return NULL;
    }
    while (ok && getline(&line, &capacity, file) > 0) {
        g_autoptr(json_t) json = json_loads(line, 0, NULL);

        ok = ++number == 1 ? json_integer_value(json_object_get(json, "format")) == FORMAT
                           : json && history_read_event(history, json, &misfit);
    }
    unsigned count = history->checkpoints->len;
    if (!ok || !history->nodes->len || count < 2 ||
        history_checkpoint(history, count - 1)->kind != CHECKPOINT_END) {
        fail_input(error, "%s:%u: is damaged, %s%s; trace the test again", path, number,
                   misfit ? "since " : "or of another format", misfit ? misfit->message : "");
        return NULL;
    }
    return g_steal_pointer(&history);
}

bool history_check_exact(const char *path, GError **error)
{
    g_autoptr(json_t) header = json_load_file(path, JSON_DISABLE_EOF_CHECK, NULL);

    return !json_object_get(header, "format") || json_is_true(json_object_get(header, "exact")) ||
           fail_input(error,
                      "%s: lacks the bytes that were written, so it cannot be judged again; trace "
                      "the test anew. 'report', 'shell' and 'export' still open this run",
                      path);
}

bool history_save(const History *history, const char *path, GError **error)
{
    FILE *file = fopen(path, "we");

    if (!file) {
        return fail_errno(error, "cannot write %s", path);
    }
    fprintf(file, "{\"format\":%d,\"exact\":true}\n", FORMAT);
    EACH_IN(const HistoryEvent, event, history->events) {
        g_autoptr(json_t) json = shape_encode(&events[event->kind].shape, event, false);

        json_dumpf(json, file, JSON_COMPACT);
        fputc('\n', file);
    }
    return file_finish(file, path, error);
}
