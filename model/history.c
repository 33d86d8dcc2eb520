/* SPDX-License-Identifier: GPL-2.0-or-later */
#include "model/history.h"

#include "common/search.h"
#include "common/text.h"

#define MAX_PATH_DEPTH 4096

const char *const checkpoint_names[] = {
    "setup",     "end",        "checkpoint", "sync",       "fsync",
    "fdatasync", SYNCED_RANGE, SYNCED_BYTES, SYNCED_NAMES, SYNCED_NAMES_BY_ATTRIBUTE,
    NULL};

#define ARRAY_OF(Type) ARENA_KEEP(arena, g_array_new(FALSE, TRUE, sizeof(Type)), g_array_unref)

History *history_new(void)
{
    Arena *arena = arena_new();

    return ARENA_NEW(arena, History, arena, ARRAY_OF(HistoryEvent),
                     .nodes = ARENA_KEEP(arena, g_ptr_array_new(), g_ptr_array_unref),
                     .checkpoints = ARRAY_OF(Checkpoint),
                     .step_ends = g_array_set_size(ARRAY_OF(uint32_t), 1),
                     .pauses = ARRAY_OF(uint32_t), .namings = ARRAY_OF(Naming));
}

void history_free(History *history)
{
    arena_free(history->arena);
}

Node *history_node(const History *history, int64_t id)
{
    return id >= 1 && id <= history->nodes->len ? history->nodes->pdata[id - 1] : NULL;
}

static Node *add_node(History *history)
{
    Arena *arena = history->arena;
    Node *node = ARENA_NEW(
        arena, Node, .id = history->nodes->len + 1, .born = history->position,
        .entries = ARENA_KEEP(arena, g_hash_table_new(g_str_hash, g_str_equal), g_hash_table_unref),
        .names = ARENA_KEEP(arena, g_ptr_array_new(), g_ptr_array_unref), .dirty = ARRAY_OF(Dirty),
        .seen = ARRAY_OF(Dirty), .namings = ARRAY_OF(Naming));

    g_ptr_array_add(history->nodes, node);
    return node;
}

static void add_change(const History *history, GArray **changes, Value value)
{
    Arena *arena = history->arena;

    *changes = g_array_append_vals(*changes ? *changes : ARRAY_OF(Change),
                                   &(Change){history->position, value}, 1);
}

static bool set_fields(History *history, Node *node, const HistoryEvent *event)
{
    node = event->node == history->nodes->len + 1 ? add_node(history) : node;
    EACH(setting, event->set) {
        if (!node || !(setting->value.kind == fields[setting->field].kind ||
                       (fields[setting->field].attribute &&
                        history_values_equal(setting->value, (Value){0})))) {
            return false;
        }
        add_change(history, &node->fields[setting->field], setting->value);
    }
    return node;
}

static bool set_name(const History *history, Node *node, const HistoryEvent *event)
{
    Node *directory = history_node(history, event->directory);

    if (!directory || (!node && event->node)) {
        return false;
    }
    Name *name = g_hash_table_lookup(directory->entries, event->text);
    if (!name) {
        name = ARENA_NEW(history->arena, Name, directory, event->text, NULL);
        g_hash_table_insert(directory->entries, (gpointer)name->text, name);
    }
    add_change(history, &name->changes, (Value){VALUE_NUMBER, .number = event->node});
    g_array_append_vals(directory->namings, &(Naming){history->position, name}, 1);
    g_array_append_vals(history->namings, &(Naming){history->position, name}, 1);
    if (node && !g_ptr_array_find(node->names, name, NULL)) {
        g_ptr_array_add(node->names, name);
    }
    return true;
}

/* Calls may overlap, so one that ends late holds back those that began after it. */
static bool end_step(History *history, int64_t step)
{
    GArray *ends = history->step_ends;

    if (step < 1 || step > ends->len + 1024) {
        return false;
    }
    g_array_set_size(ends, MAX(ends->len, (unsigned)step + 1));
    for (unsigned i = (unsigned)step; i < ends->len; i++) {
        g_array_index(ends, uint32_t, i) = history->position;
    }
    return true;
}

/* A call that has changed names may have done so before each sync that it has outlasted. */
static void note_late_names(History *history, uint32_t step)
{
    const GArray *pauses = history->pauses;
    uint32_t pause = pauses->len ? g_array_index(pauses, uint32_t, pauses->len - 1) : 0;

    for (unsigned i = history->checkpoints->len;
         count_up_to(history->namings, pause) < history->namings->len && i-- &&
         history_checkpoint(history, i)->steps >= step;) {
        g_array_index(history->checkpoints, Checkpoint, i).named = history->position;
    }
}

/* Returns whether another sync has returned during @sync; or during its call, if that is a change.
 */
static bool note_overlaps(History *history, const Checkpoint *sync)
{
    uint32_t step = *or_empty(sync->with) ? history->last_step : UINT32_MAX;
    bool any = false;

    for (unsigned i = history->checkpoints->len; i--;) {
        Checkpoint *other = &g_array_index(history->checkpoints, Checkpoint, i);

        if (other->position <= sync->begin && other->steps < step) {
            break;
        }
        any |= other->overlaps = !other->acknowledged;
    }
    return any;
}

static bool add_dirty(History *history, Node *node, const RangeEvent *range)
{
    Dirty dirty = {
        history->position,      range->from, range->to, range->reserved, .leaves = range->leaves,
        .direct = range->direct};
    bool has_data = range->data && hash_parse(range->data, &dirty.data);

    dirty.by = has_data ? BY_WRITE : range->cause == CAUSE_TRUNCATION ? BY_TRUNCATION : BY_OTHER;
    dirty.leaves = has_data                                   ? LEAVES_BYTES
                   : range->seen || dirty.by == BY_TRUNCATION ? LEAVES_ZEROES
                                                              : dirty.leaves;
    history->lacks_data |= !range->seen && dirty.by == BY_OTHER && range->cause != CAUSE_OTHER;
    g_array_append_val(range->seen ? node->seen : node->dirty, dirty);
    return has_data ? dirty.end - dirty.start <= WIRE_MAX_WRITE : dirty.leaves != LEAVES_BYTES;
}

/* A program may begin twice, or end what it has not begun. */
static bool add_phase(History *history, Node *node, AtomicPhase phase)
{
    Arena *arena = history->arena;
    GArray *updates = node->updates = node->updates ? node->updates : ARRAY_OF(Update);
    Update *last = updates->len ? &g_array_index(updates, Update, updates->len - 1) : NULL;

    if (!last || last->phase != ATOMIC_BEGUN) {
        g_array_append_vals(updates, &(Update){history->position, UINT32_MAX, phase},
                            phase == ATOMIC_BEGUN);
    } else if (phase != ATOMIC_BEGUN) {
        *last = (Update){last->before, history->position, phase};
    }
    return phase <= ATOMIC_FAILED;
}

bool history_apply(History *history, const HistoryEvent *event)
{
    Node *node = history_node(history, event->node);
    Checkpoint checkpoint = event->checkpoint;

    history->position = g_array_append_vals(history->events, event, 1)->len;
    checkpoint.position = checkpoint.named = history->position;
    switch (event->kind) {
    case HISTORY_SET:
        return set_fields(history, node, event);
    case HISTORY_NAME:
        return set_name(history, node, event);
    case HISTORY_RANGE:
        return node && add_dirty(history, node, &event->range);
    case HISTORY_ATOMIC:
        return node && add_phase(history, node, event->phase);
    case HISTORY_COMPLAINT:
        return LIST_ADD(history->arena, history->complaints, event->text);
    case HISTORY_MISMATCH:
        return !history->mismatch && (history->mismatch = event->text);
    case HISTORY_REMARK:
        return LIST_ADD(history->arena, history->remarks, event->text);
    case HISTORY_RACE:
        return LIST_ADD(history->arena, history->races, event->text);
    case HISTORY_OPAQUE:
        return LIST_ADD(history->arena, history->opaque, event->text);
    case HISTORY_CHECKPOINT:
        g_array_append_val(history->pauses, history->position);
        checkpoint.overlaps = !checkpoint.acknowledged && note_overlaps(history, &checkpoint);
        g_array_append_val(history->checkpoints, checkpoint);
        return checkpoint.begin < history->position;
    default:
        note_late_names(history, history->last_step = event->step);
        g_array_append_val(history->pauses, history->position);
        return end_step(history, event->step);
    }
}

Value history_value_at(const GArray *changes, uint32_t position)
{
    uint32_t count = count_up_to(changes, position);

    return count ? g_array_index(changes, Change, count - 1).value : (Value){0};
}

Node *history_named_at(const History *history, const Name *name, uint32_t position)
{
    return name ? history_node(history, history_value_at(name->changes, position).number) : NULL;
}

bool history_values_equal(Value a, Value b)
{
    return a.kind <= VALUE_NUMBER && b.kind <= VALUE_NUMBER ? value_number(a) == value_number(b)
                                                            : values_equal(a, b);
}

/* A call that was under way at a checkpoint may have shown in what was read there. */
uint32_t history_ceiling(const History *history, uint32_t passed, uint32_t steps)
{
    const Checkpoint *checkpoint = history_checkpoint(history, passed);
    uint64_t begun = MAX(steps, checkpoint->steps);

    return MAX(checkpoint->position, g_array_index(history->step_ends, uint32_t,
                                                   MIN(begun, history->step_ends->len - 1)));
}

char *history_acknowledged(const History *history, uint32_t checkpoints)
{
    GString *text = g_string_new(NULL);

    for (unsigned i = 1; i < history->checkpoints->len && checkpoints; i++) {
        const Checkpoint *checkpoint = history_checkpoint(history, i);

        checkpoints -= !checkpoint->call;
        g_string_append(text, checkpoint->acknowledged ? checkpoint->acknowledged : "");
    }
    return g_string_free(text, FALSE);
}

static int compare_names(gconstpointer a, gconstpointer b)
{
    return strcmp(((const Name *)a)->text, ((const Name *)b)->text);
}

GList *history_names_in(const Node *directory)
{
    return g_list_sort(g_hash_table_get_values(directory->entries), compare_names);
}

char *history_path_at(const History *history, const Node *node, uint32_t position)
{
    g_autoptr(GString) path = g_string_new(NULL);

    for (int depth = 0; node->id != 1; depth++) {
        const Name *name = NULL;

        for (unsigned i = node->names->len; i--;) {
            name = history_named_at(history, node->names->pdata[i], position) == node
                       ? node->names->pdata[i]
                       : name;
        }
        if (!name || depth == MAX_PATH_DEPTH) {
            return NULL;
        }
        g_string_prepend_c(g_string_prepend(path, name->text), '/');
        node = name->directory;
    }
    return g_strdup(path->len ? path->str : "/");
}

bool history_hides(const History *history, const char *path)
{
    EACH(directory, history->opaque) {
        if (g_str_has_prefix(path, *directory) && strchr("/", path[strlen(*directory)])) {
            return true;
        }
    }
    return false;
}
