#include "classifier/breach.h"

#include "classifier/data.h"
#include "common/search.h"

#include <inttypes.h>

typedef struct {
    const Judgement *judgement;
    const Node *node;
    const json_t *entry;
    json_t *breaches;
    const Checkpoint *promise;
} Check;

#define MAX_NAMED_SUBJECTS 8

static json_t *describe_promise(const Checkpoint *promise)
{
    if (!promise) {
        return json_string("it was never synced");
    }
    const char *command = json_text(promise->event, "checkpoint"),
               *call = json_text(promise->event, "call"), *with = json_text(promise->event, "with");
    g_autoptr(GString) text = g_string_new(*call ? call : command);
    const json_t *subject;
    size_t index;

    if (g_str_equal(command, "setup")) {
        return json_string("set-up made it durable");
    }
    json_array_foreach(json_object_get(promise->event, "subjects"), index, subject) {
        const char *path = json_text(subject, "path");

        if (*path && (!*call || index < MAX_NAMED_SUBJECTS)) {
            g_string_append_printf(text, " %s", path[1] ? path + 1 : ".");
        }
    }
    return json_sprintf("%s%s%s %s%s%s, line %d", text->str, *with ? " with " : "", with,
                        g_str_equal(command, "checkpoint") ? "claimed it" : "returned",
                        *call ? " in " : "", json_text(promise->event, "program"),
                        (int)json_int(promise->event, "line"));
}

void breach_add(json_t *breaches, const char *kind, const char *path, char *expected, char *found,
                const Checkpoint *promise)
{
    json_t *breach =
        json_pack("{ss+ ss ss ss so}", "consequence", "durable/", kind, "path", path, "expected",
                  expected, "found", found, "promise", describe_promise(promise));

    if (promise) {
        json_copy_members(breach, promise->event,
                          (const char *[]){"program", "call", "line", NULL});
    } else {
        json_object_set_new(breach, "unsynced", json_true());
    }
    json_array_append_new(breaches, breach);
    g_free(expected);
    g_free(found);
}

bool breach_is_unsynced(const json_t *breach)
{
    return json_flag(breach, "unsynced");
}

uint32_t breach_settled(const Judgement *judgement, const Checkpoint *promise)
{
    return history_ceiling(judgement->history,
                           history_checkpoint_index(judgement->history, promise), 0);
}

bool breach_ever_was(const Judgement *judgement, const GArray *changes, uint32_t from,
                     const json_t *value)
{
    uint32_t first = count_up_to(changes, from), end = count_up_to(changes, judgement->ceiling);

    if (first == 0 && !value) {
        return true;
    }
    for (uint32_t i = first ? first - 1 : 0; changes && i < end; i++) {
        const json_t *was = g_array_index(changes, Change, i).value;

        if (value ? json_equal(was, value) : json_is_integer(was) && json_integer_value(was) == 0) {
            return true;
        }
    }
    return false;
}

static char *describe_value(const Field *field, const json_t *value)
{
    g_autofree char *text =
        history_value_text(field->attribute && history_values_equal(value, NULL) ? NULL : value);

    return g_strdup_printf("%s %s", field->name, text);
}

/* An attribute that was never set is left out of the history. */
static void check_value(const Check *check, const Field *field)
{
    const GArray *changes = g_hash_table_lookup(check->node->fields, field->name);
    const json_t *found = json_object_get(check->entry, field->name);
    const Checkpoint *promise = check->promise;

    if ((changes || (field->attribute && check->judgement->history->exact)) &&
        !breach_ever_was(check->judgement, changes, promise ? promise->begin : check->node->born,
                         found)) {
        breach_add(check->breaches, field->name, json_text(check->entry, "path"),
                   describe_value(
                       field, history_value_at(changes, promise ? promise->position : UINT32_MAX)),
                   describe_value(field, found), promise);
    }
}

/* Any of the later changes may have reached the disk, and any part of one. */
Bounds breach_bounds(const Judgement *judgement, const Node *node, const char *field,
                     const Checkpoint *promise, bool changes_add_up)
{
    const GArray *changes = g_hash_table_lookup(node->fields, field);
    uint32_t begin = promise ? promise->begin : 0;
    int64_t previous = json_integer_value(history_value_at(changes, begin));
    Bounds bounds = {promise ? json_integer_value(history_value_at(changes, promise->position)) : 0,
                     previous, previous};

    for (uint32_t i = count_up_to(changes, begin), end = count_up_to(changes, judgement->ceiling);
         i < end; i++) {
        int64_t value = json_integer_value(g_array_index(changes, Change, i).value);

        bounds.low =
            changes_add_up ? bounds.low - MAX(previous - value, 0) : MIN(bounds.low, value);
        bounds.high =
            changes_add_up ? bounds.high + MAX(value - previous, 0) : MAX(bounds.high, value);
        previous = value;
    }
    return bounds;
}

static Bounds count_of(const Check *check, const char *field)
{
    return breach_bounds(check->judgement, check->node, field, check->promise, true);
}

static void check_count(const Check *check, const char *field, Bounds bounds)
{
    int64_t found = json_int(check->entry, field);

    if (found < bounds.low || found > bounds.high) {
        breach_add(check->breaches, field, json_text(check->entry, "path"),
                   g_strdup_printf("%s %" PRId64, field, bounds.promised),
                   g_strdup_printf("%s %" PRId64, field, found), check->promise);
    }
}

static int compare_starts(gconstpointer a, gconstpointer b)
{
    return (((const Dirty *)a)->start > ((const Dirty *)b)->start) -
           (((const Dirty *)a)->start < ((const Dirty *)b)->start);
}

/* Returns the node's dirty ranges after @from and up to @to, by their offsets. */
static GArray *dirty_between(const Node *node, uint32_t from, uint32_t to)
{
    uint32_t first = count_up_to(node->dirty, from);
    GArray *ranges = g_array_new(FALSE, FALSE, sizeof(Dirty));

    for (uint32_t i = first, end = count_up_to(node->dirty, to); i < end; i++) {
        g_array_append_vals(ranges, &g_array_index(node->dirty, Dirty, i), 1);
    }
    g_array_sort(ranges, compare_starts);
    return ranges;
}

/* How many 512-byte blocks fallocate has asked for since the file last lost any. */
static int64_t requested_blocks(const Check *check)
{
    const GArray *all = check->node->dirty;
    uint32_t since = count_up_to(all, check->promise->position);
    uint64_t end = 0, bytes = 0;

    while (since && g_array_index(all, Dirty, since - 1).reserved) {
        since--;
    }
    g_autoptr(GArray) ranges =
        dirty_between(check->node, since ? g_array_index(all, Dirty, since - 1).position : 0,
                      check->promise->position);
    for (unsigned i = 0; i < ranges->len; i++) {
        const Dirty *range = &g_array_index(ranges, Dirty, i);

        bytes += range->reserved - MIN(range->reserved, MAX(range->start, end));
        end = MAX(end, range->reserved);
    }
    return (int64_t)(bytes / 512);
}

static bool has_later_data(const Check *check)
{
    return count_up_to(check->node->dirty, check->judgement->ceiling) >
           count_up_to(check->node->dirty, check->promise->begin);
}

static void check_blocks(const Check *check)
{
    if (has_later_data(check)) {
        return;
    }
    Bounds blocks = count_of(check, "blocks");
    if (check->judgement->quirks & QUIRK_SPECULATIVE_BLOCKS) {
        blocks.low = MIN(blocks.low, requested_blocks(check));
        blocks.high = INT64_MAX;
    }
    check_count(check, "blocks", blocks);
}

static bool is_date(const json_t *time)
{
    return json_is_string(time) && g_str_has_suffix(json_string_value(time), "Z");
}

/*
 * A store through a mapping changes a file's time unseen, and so does a read. But for a file's
 * modification time, only a date that a call has set is held to.
 */
static void check_times(const Check *check, bool is_file)
{
    const json_t *atime = json_object_get(check->entry, "atime");

    if (is_file ? !has_later_data(check)
                : check->judgement->history->exact &&
                      is_date(history_field_at(check->node, "mtime", check->promise->begin))) {
        check_value(check, &(Field){.name = "mtime"});
    }
    if (is_date(history_field_at(check->node, "atime", check->promise->begin)) && atime &&
        g_strcmp0(json_string_value(atime), "workload") != 0) {
        check_value(check, &(Field){.name = "atime"});
    }
}

static void check_metadata(const Check *check)
{
    for (const Field *field = history_fields; field->name; field++) {
        if (field->kind == FIELD_METADATA ||
            (field->kind == FIELD_HINT && !json_object_get(check->entry, field->name))) {
            check_value(check, field);
        }
    }
}

static void check_facet(const Check *check, Facet facet, const char *type)
{
    bool is_file = g_str_equal(type, "file");

    if (facet == FACET_BLOCKS && is_file) {
        check_blocks(check);
    } else if (facet == FACET_METADATA) {
        check_metadata(check);
    } else if (facet == FACET_TIMES) {
        check_times(check, is_file);
    } else if (facet == FACET_LINKS && !g_str_equal(type, "dir")) {
        check_count(check, "nlink", count_of(check, "links"));
    } else if (facet == FACET_ENTRIES && g_str_equal(type, "dir") &&
               !*check->judgement->profile->salvage) {
        check_count(check, "nlink", count_of(check, "nlink")); /* salvage may add to it */
    }
}

/* Returns false if @entry is another kind of thing than the inode. */
static bool check_fixed(Check *check)
{
    const Judgement *judgement = check->judgement;
    size_t before = json_array_size(check->breaches);

    check->promise = promise_of_existence(judgement->promises, check->node, judgement->passed);
    for (Facet facet = 0; facet < FACET_COUNT && !check->promise; facet++) {
        check->promise =
            promise_of_facet(judgement->promises, check->node, facet, judgement->passed);
    }
    for (const Field *field = history_fields;
         field->kind == FIELD_FIXED && json_array_size(check->breaches) == before; field++) {
        if (check->promise || (g_str_equal(field->name, "type") && judgement->unsynced &&
                               !(judgement->profile->quirks & QUIRK_UNORDERED))) {
            check_value(check, field);
        }
    }
    return json_array_size(check->breaches) == before;
}

void breach_check_inode(const Judgement *judgement, const Node *node, const json_t *entry,
                        json_t *breaches)
{
    Check check = {judgement, node, entry, breaches, NULL};
    size_t before = json_array_size(breaches);

    if (!check_fixed(&check)) {
        return;
    }
    if (g_str_equal(json_text(entry, "type"), "file")) {
        data_check(judgement, node, entry, breaches);
    }
    for (Facet facet = 0; facet < FACET_COUNT; facet++) {
        check.promise = promise_of_facet(judgement->promises, node, facet, judgement->passed);
        /* An inode that has lost a change has lost its time too, which is no news. */
        if (check.promise && (facet != FACET_TIMES || json_array_size(breaches) == before)) {
            check_facet(&check, facet, json_text(entry, "type"));
        }
    }
}
