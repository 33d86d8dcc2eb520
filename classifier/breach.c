#include "classifier/breach.h"

#include "common/search.h"

#include <inttypes.h>

typedef struct {
    const Judgement *judgement;
    const Node *node;
    const json_t *entry;
    json_t *breaches;
    const Checkpoint *promise;
} Check;

typedef struct {
    int64_t promised, low, high;
} Range;

static json_t *describe_promise(const Checkpoint *promise)
{
    const char *command = json_text(promise->event, "checkpoint");
    g_autoptr(GString) text = g_string_new(command);
    const json_t *subject;
    size_t index;

    if (g_str_equal(command, "setup")) {
        return json_string("set-up made it durable");
    }
    json_array_foreach(json_object_get(promise->event, "subjects"), index, subject) {
        const char *path = json_text(subject, "path");

        if (*path) {
            g_string_append_printf(text, " %s", path[1] ? path + 1 : ".");
        }
    }
    return json_sprintf("%s %s, line %d", text->str,
                        g_str_equal(command, "checkpoint") ? "claimed it" : "returned",
                        (int)json_int(promise->event, "line"));
}

void breach_add(json_t *breaches, const char *path, char *expected, char *found,
                const Checkpoint *promise)
{
    json_array_append_new(breaches,
                          json_pack("{ss ss ss so}", "path", path, "expected", expected, "found",
                                    found, "promise", describe_promise(promise)));
    g_free(expected);
    g_free(found);
}

bool breach_ever_was(const Judgement *judgement, const GArray *changes, uint32_t from,
                     const json_t *value)
{
    uint32_t first = count_up_to(changes, from), end = count_up_to(changes, judgement->ceiling);

    if (first == 0 && !value) {
        return true;
    }
    for (uint32_t i = first ? first - 1 : 0; i < end; i++) {
        const json_t *was = g_array_index(changes, Change, i).value;

        if (value ? json_equal(was, value) : json_is_integer(was) && json_integer_value(was) == 0) {
            return true;
        }
    }
    return false;
}

static char *describe_value(const char *label, const json_t *value)
{
    g_autofree char *dumped =
        json_is_string(value) ? NULL : json_dumps(value, JSON_ENCODE_ANY | JSON_SORT_KEYS);

    return g_strdup_printf("%s %s", label,
                           json_is_string(value) ? json_string_value(value)
                           : dumped              ? dumped
                                                 : "none");
}

static void add(const Check *check, char *expected, char *found)
{
    breach_add(check->breaches, json_text(check->entry, "path"), expected, found, check->promise);
}

static void check_value(const Check *check, const char *field)
{
    const GArray *changes = g_hash_table_lookup(check->node->fields, field);
    const json_t *found = json_object_get(check->entry, field);

    if (changes && !breach_ever_was(check->judgement, changes, check->promise->begin, found)) {
        add(check, describe_value(field, history_value_at(changes, check->promise->position)),
            describe_value(field, found));
    }
}

/* Any of the later changes may have reached the disk, and any part of one. */
static Range range_of(const Check *check, const char *field, bool changes_add_up)
{
    const GArray *changes = g_hash_table_lookup(check->node->fields, field);
    int64_t previous = json_integer_value(history_value_at(changes, check->promise->begin));
    Range range = {json_integer_value(history_value_at(changes, check->promise->position)),
                   previous, previous};

    for (uint32_t i = count_up_to(changes, check->promise->begin),
                  end = count_up_to(changes, check->judgement->ceiling);
         i < end; i++) {
        int64_t value = json_integer_value(g_array_index(changes, Change, i).value);

        range.low = changes_add_up ? range.low - MAX(previous - value, 0) : MIN(range.low, value);
        range.high =
            changes_add_up ? range.high + MAX(value - previous, 0) : MAX(range.high, value);
        previous = value;
    }
    return range;
}

static void check_range(const Check *check, const char *field, Range range)
{
    int64_t found = json_int(check->entry, field);

    if (found < range.low || found > range.high) {
        add(check, g_strdup_printf("%s %" PRId64, field, range.promised),
            g_strdup_printf("%s %" PRId64, field, found));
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

/* Compares the bytes from @start to @size that the workload has not touched since the promise. */
static void check_content(const Check *check, uint64_t start, uint64_t size)
{
    const char *names[] = {
        json_string_value(history_field_at(check->node, "content", check->promise->position)),
        json_text(check->entry, "content")};
    g_autoptr(GArray) touched =
        dirty_between(check->node, check->promise->begin, check->judgement->ceiling);
    uint8_t bytes[2];

    g_array_append_vals(touched, &(Dirty){.start = size, .end = size}, 1);
    for (unsigned i = 0; i < touched->len && start < size && names[0] && *names[1]; i++) {
        const Dirty *dirty = &g_array_index(touched, Dirty, i);
        uint64_t end = MAX(start, MIN(dirty->start, size));
        uint64_t at = contents_compare(check->judgement->contents, names, start, end, bytes);

        if (at < end) {
            add(check, g_strdup_printf("content 0x%02x at byte %" PRIu64, bytes[0], at),
                g_strdup_printf("content 0x%02x at byte %" PRIu64, bytes[1], at));
            return;
        }
        start = MAX(end, dirty->end);
    }
}

static void check_data(const Check *check)
{
    Range size = range_of(check, "size", false);

    check_range(check, "size", size);
    check_content(check, 0, (uint64_t)MIN(size.low, json_int(check->entry, "size")));
}

/* A range that was synced alone says of the size only that it reaches that far. */
static void check_synced_ranges(Check *check)
{
    const Judgement *judgement = check->judgement;
    const GArray *ranges = promise_ranges(judgement->promises, check->node);
    const Checkpoint *whole =
        promise_of_facet(judgement->promises, check->node, FACET_DATA, judgement->passed);
    size_t before = json_array_size(check->breaches);

    for (uint32_t i = count_up_to(ranges, judgement->passed);
         i-- && json_array_size(check->breaches) == before;) {
        const RangePromise *range = &g_array_index(ranges, RangePromise, i);

        check->promise = history_checkpoint(judgement->history, range->checkpoint);
        int64_t end = MIN(range_of(check, "size", false).low, (int64_t)range->end);
        if ((!whole || whole < check->promise) && end > (int64_t)range->start) {
            check_range(check, "size", (Range){end, end, INT64_MAX});
            check_content(check, range->start, (uint64_t)MIN(end, json_int(check->entry, "size")));
        }
    }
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

static void check_blocks(const Check *check)
{
    const GArray *dirty = check->node->dirty;
    Range blocks = range_of(check, "blocks", true);

    if (count_up_to(dirty, check->judgement->ceiling) > count_up_to(dirty, check->promise->begin)) {
        return;
    }
    if (check->judgement->profile->quirks & QUIRK_SPECULATIVE_BLOCKS) {
        blocks.low = MIN(blocks.low, requested_blocks(check));
        blocks.high = INT64_MAX;
    }
    check_range(check, "blocks", blocks);
}

static void check_facet(const Check *check, Facet facet, const char *type)
{
    static const char *const metadata[] = {"mode", "uid", "gid", "xattrs"};
    bool is_file = g_str_equal(type, "file");

    if (facet == FACET_DATA && is_file) {
        check_data(check);
    } else if (facet == FACET_BLOCKS && is_file) {
        check_blocks(check);
    } else if (facet == FACET_METADATA) {
        for (size_t i = 0; i < G_N_ELEMENTS(metadata); i++) {
            check_value(check, metadata[i]);
        }
    } else if (facet == FACET_MTIME && is_file) {
        /* A store through a mapping changes it unseen. */
        if (count_up_to(check->node->dirty, check->judgement->ceiling) ==
            count_up_to(check->node->dirty, check->promise->begin)) {
            check_value(check, "mtime");
        }
    } else if (facet == FACET_LINKS && !g_str_equal(type, "dir")) {
        check_range(check, "nlink", range_of(check, "links", true));
    } else if (facet == FACET_ENTRIES && g_str_equal(type, "dir") &&
               !*check->judgement->profile->salvage) {
        check_range(check, "nlink", range_of(check, "nlink", true)); /* salvage may add to it */
    }
}

void breach_check_inode(const Judgement *judgement, const Node *node, const json_t *entry,
                        json_t *breaches)
{
    static const char *const fixed[] = {"type", "target", "device"};
    Check check = {judgement, node, entry, breaches,
                   promise_of_existence(judgement->promises, node, judgement->passed)};
    size_t before = json_array_size(breaches);

    for (Facet facet = 0; facet < FACET_COUNT && !check.promise; facet++) {
        check.promise = promise_of_facet(judgement->promises, node, facet, judgement->passed);
    }
    for (size_t i = 0; i < G_N_ELEMENTS(fixed) && check.promise; i++) {
        check_value(&check, fixed[i]);
        if (json_array_size(breaches) > before) {
            return;
        }
    }
    for (Facet facet = 0; facet < FACET_COUNT; facet++) {
        if ((check.promise =
                 promise_of_facet(judgement->promises, node, facet, judgement->passed))) {
            check_facet(&check, facet, json_text(entry, "type"));
        }
    }
    if (json_array_size(breaches) == before && g_str_equal(json_text(entry, "type"), "file")) {
        check_synced_ranges(&check);
    }
}
