/* SPDX-License-Identifier: GPL-2.0-or-later */
#include "classifier/breach.h"

#include "classifier/data.h"
#include "classifier/facts.h"
#include "classifier/updates.h"
#include "common/search.h"
#include "common/text.h"
#include "formats/canonical.h"

#include <inttypes.h>

typedef struct {
    const Judgement *judgement;
    const Node *node;
    const Entry *entry;
    Breaches *breaches;
    const Checkpoint *promise;
} Check;

#define MAX_NAMED_SUBJECTS 8

static char *describe_promise(const Checkpoint *promise)
{
    if (!promise || promise->kind == CHECKPOINT_SETUP) {
        return g_strdup(promise ? PROMISE_OF_SETUP : "it was never synced");
    }
    const char *call = or_empty(promise->call), *with = or_empty(promise->with);
    GString *text = g_string_new(*call ? call : checkpoint_names[promise->kind]);

    EACH(subject, promise->subjects) {
        if (*subject->path && (!*call || subject - promise->subjects.at < MAX_NAMED_SUBJECTS)) {
            g_string_append_printf(text, " %s", subject->path[1] ? subject->path + 1 : ".");
        }
    }
    g_string_append_printf(text, "%s%s %s%s%s, line %u", *with ? " with " : "", with,
                           promise->kind == CHECKPOINT_CLAIM ? "claimed it" : "returned",
                           *call ? " in " : "", or_empty(promise->program), promise->line);
    return g_string_free(text, FALSE);
}

Finding breach_describe(Arena *arena, const Breach *breach)
{
    const Checkpoint *promise = breach->promise ? breach->promise : &(Checkpoint){0};
    Property property = consequence_property(breach->consequence);
    bool durable = property == PROPERTY_DURABLE;

    return (Finding){property,
                     breach->consequence,
                     .path = arena_text(arena, breach->path),
                     .expected = arena_text(arena, breach->expected),
                     .found = arena_text(arena, breach->found),
                     .signature = breach->signature,
                     .promise = breach->consequence == DURABLE_TORN ? "the call is atomic"
                                : durable ? arena_take(arena, describe_promise(breach->promise))
                                          : NULL,
                     .program = arena_text(arena, promise->program),
                     .call = arena_text(arena, promise->call),
                     .line = promise->line,
                     .unsynced = durable && !breach->promise};
}

void breach_add(const Judgement *judgement, Breaches *breaches, Breach breach)
{
    Plea plea = judgement->plea;

    plea.signature.consequence = breach.consequence;
    plea.signature.facts |= breach.facts | facts_of_breach(judgement, &breach);
    breach.signature = plea.signature;
    breach.waiver = waivers_find(judgement->waivers, &plea);
    LIST_ADD(judgement->arena, *breaches, breach);
}

size_t breaches_count_real(Breaches breaches, size_t first)
{
    size_t count = 0;

    for (size_t i = first; i < breaches.count; i++) {
        count += breach_is_real(&breaches.at[i]);
    }
    return count;
}

uint32_t breach_settled(const Judgement *judgement, const Checkpoint *promise)
{
    return history_ceiling(judgement->history,
                           history_checkpoint_index(judgement->history, promise), 0);
}

bool breach_ever_was(const Judgement *judgement, const GArray *changes, uint32_t from, Value value)
{
    uint32_t first = count_up_to(changes, from), end = count_up_to(changes, judgement->ceiling);

    if (first == 0 && !value.kind) {
        return true;
    }
    for (uint32_t i = first ? first - 1 : 0; changes && i < end; i++) {
        if (history_values_equal(g_array_index(changes, Change, i).value, value)) {
            return true;
        }
    }
    return false;
}

static const char *describe_value(const Check *check, Field field, Value value)
{
    g_autofree char *text = value_text(
        fields[field].attribute && history_values_equal(value, (Value){0}) ? (Value){0} : value,
        false);

    return arena_printf(check->judgement->arena, "%s %s", field_names[field], text);
}

static void add_breach(const Check *check, Field field, Value expected, Facts facts)
{
    BREACH_ADD(check->judgement, check->breaches, fields[field].consequence, check->entry->path,
               describe_value(check, field, expected),
               describe_value(check, field, entry_value(check->entry, field)), check->promise,
               facts, .node = check->node);
}

/* A new inode may get its attributes one by one, after it was made. */
static bool is_part_of_a_value(const Check *check, Field field, Value value)
{
    const GArray *changes = check->node->fields[field];
    bool found =
        value.kind == VALUE_PAIRS ? !value.pairs.count : fields[field].attribute && !value.kind;

    for (uint32_t i = value.kind == VALUE_PAIRS ? count_up_to(changes, check->judgement->ceiling)
                                                : 0;
         !found && i--;) {
        found = pairs_within(value.pairs, g_array_index(changes, Change, i).value.pairs);
    }
    return found;
}

static bool has_flag(Value flags, const char *flag)
{
    g_auto(GStrv) all = g_strsplit(or_empty(value_string(flags)), ",", -1);

    return g_strv_contains((const char *const *)all, flag);
}

/* Whether each flag of @value is in @a or @b, and it has each that both have. */
static bool is_mixture(Value value, Value a, Value b)
{
    g_autofree char *named =
        g_strjoin(",", or_empty(value_string(value)), or_empty(value_string(a)), NULL);
    g_auto(GStrv) all = text_split_list(named);

    for (char **flag = all; *flag; flag++) {
        if (has_flag(a, *flag) == has_flag(b, *flag) &&
            has_flag(a, *flag) != has_flag(value, *flag)) {
            return false;
        }
    }
    return true;
}

/* One call may change several flags one by one, as ext4 does with that for journalled data. */
static bool is_within_a_change(const Check *check, uint32_t from, Value value)
{
    const GArray *changes = check->node->fields[FIELD_FLAGS];

    for (uint32_t i = count_up_to(changes, from),
                  end = count_up_to(changes, check->judgement->ceiling);
         i < end; i++) {
        if (is_mixture(value, i ? g_array_index(changes, Change, i - 1).value : (Value){0},
                       g_array_index(changes, Change, i).value)) {
            return true;
        }
    }
    return false;
}

/* An attribute that was never set is left out of the history. */
static void check_value(const Check *check, Field field)
{
    const GArray *changes = check->node->fields[field];
    const Checkpoint *promise = check->promise;
    Value value = entry_value(check->entry, field);
    uint32_t from = promise ? promise->begin : check->node->born;

    if ((changes || fields[field].attribute) &&
        !breach_ever_was(check->judgement, changes, from, value) &&
        (field != FIELD_FLAGS || !is_within_a_change(check, from, value)) &&
        (promise || !is_part_of_a_value(check, field, value))) {
        add_breach(check, field,
                   history_value_at(changes, promise ? promise->position : UINT32_MAX), 0);
    }
}

/* Any of the later changes may have reached the disk, and any part of one. */
Bounds breach_bounds(const Judgement *judgement, const Node *node, Field field,
                     const Checkpoint *promise, bool changes_add_up)
{
    const GArray *changes = node->fields[field];
    uint32_t begin = promise ? promise->begin : 0;
    int64_t previous = value_number(history_value_at(changes, begin));
    Bounds bounds = {promise ? value_number(history_value_at(changes, promise->position)) : 0,
                     previous, previous};

    for (uint32_t i = count_up_to(changes, begin), end = count_up_to(changes, judgement->ceiling);
         i < end; i++) {
        int64_t value = value_number(g_array_index(changes, Change, i).value);

        bounds.low =
            changes_add_up ? bounds.low - MAX(previous - value, 0) : MIN(bounds.low, value);
        bounds.high =
            changes_add_up ? bounds.high + MAX(value - previous, 0) : MAX(bounds.high, value);
        previous = value;
    }
    return bounds;
}

static Bounds count_of(const Check *check, Field field)
{
    return breach_bounds(check->judgement, check->node, field, check->promise, true);
}

static bool is_within(const Check *check, Field field, Bounds bounds)
{
    int64_t found = entry_value(check->entry, field).number;

    return found >= bounds.low && found <= bounds.high;
}

static void check_links(const Check *check, Field recorded)
{
    Bounds links = count_of(check, recorded);

    if (!is_within(check, FIELD_NLINK, links)) {
        add_breach(check, FIELD_NLINK, (Value){VALUE_NUMBER, .number = links.promised}, 0);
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
    EACH_IN(const Dirty, range, ranges) {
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

/* Extended attributes can take blocks, and fdatasync need not persist those. */
static bool has_unpromised_xattrs(const Check *check)
{
    const Judgement *judgement = check->judgement;
    const GArray *changes = check->node->fields[FIELD_XATTRS];
    const Checkpoint *promise =
        promise_of_facet(judgement->promises, check->node, FACET_METADATA, judgement->passed);

    return count_up_to(changes, check->promise->position) >
           count_up_to(changes, promise ? promise->position : check->node->born);
}

static void check_blocks(const Check *check)
{
    Bounds blocks = count_of(check, FIELD_BLOCKS);

    if (!has_later_data(check) && !is_within(check, FIELD_BLOCKS, blocks)) {
        add_breach(check, FIELD_BLOCKS, (Value){VALUE_NUMBER, .number = blocks.promised},
                   FACT_IF(KEEPS_RESERVED,
                           check->entry->blocks >= MIN(blocks.low, requested_blocks(check))) |
                       FACT_IF(LARGER, check->entry->blocks > blocks.high) |
                       FACT_IF(XATTRS_UNSYNCED, has_unpromised_xattrs(check)));
    }
}

static bool is_date(Value time)
{
    return time.kind == VALUE_TEXT && g_str_has_suffix(time.text, "Z");
}

/*
 * A store through a mapping changes a file's time unseen, and so does a read. But for a file's
 * modification time, only a date that a call has set is held to.
 */
static void check_times(const Check *check, bool is_file)
{
    const char *atime = check->entry->atime;

    if (is_file ? !has_later_data(check)
                : is_date(history_field_at(check->node, FIELD_MTIME, check->promise->begin))) {
        check_value(check, FIELD_MTIME);
    }
    if (is_date(history_field_at(check->node, FIELD_ATIME, check->promise->begin)) && atime &&
        !g_str_equal(atime, "workload")) {
        check_value(check, FIELD_ATIME);
    }
}

static void check_metadata(const Check *check)
{
    for (Field field = 0; field < FIELD_COUNT; field++) {
        if (fields[field].changes == CHANGES_BY_CALL ||
            (fields[field].changes == CHANGES_AS_HINT && !entry_value(check->entry, field).kind)) {
            check_value(check, field);
        }
    }
}

static void check_facet(const Check *check, Facet facet)
{
    bool is_file = check->entry->type == TYPE_FILE, is_dir = check->entry->type == TYPE_DIR;

    if (facet == FACET_BLOCKS && is_file) {
        check_blocks(check);
    } else if (facet == FACET_METADATA) {
        check_metadata(check);
    } else if (facet == FACET_TIMES) {
        check_times(check, is_file);
    } else if (facet == (is_dir ? FACET_ENTRIES : FACET_LINKS)) {
        check_links(check, is_dir ? FIELD_NLINK : FIELD_LINKS);
    }
}

/* Returns false if @entry is another kind of thing than the inode. */
static bool check_fixed(Check *check)
{
    const Judgement *judgement = check->judgement;
    size_t before = check->breaches->count;

    check->promise = promise_of_existence(judgement->promises, check->node, judgement->passed);
    for (Facet facet = 0; facet < FACET_COUNT && !check->promise; facet++) {
        check->promise =
            promise_of_facet(judgement->promises, check->node, facet, judgement->passed);
    }
    for (Field field = 0; field < FIELD_COUNT && check->breaches->count == before; field++) {
        if (fields[field].changes == CHANGES_NEVER && (check->promise || judgement->unsynced)) {
            check_value(check, field);
        }
    }
    return check->breaches->count == before;
}

void breach_check_inode(const Judgement *judgement, const Node *node, const Entry *entry,
                        Breaches *breaches)
{
    Check check = {judgement, node, entry, breaches, NULL};
    size_t before = breaches->count;

    if (!check_fixed(&check)) {
        return;
    }
    if (entry->type == TYPE_FILE) {
        data_check(judgement, node, entry, breaches);
    }
    if (node->updates && !breaches_count_real(*breaches, before)) {
        updates_check(judgement, node, entry, breaches);
    }
    for (Facet facet = 0; facet < FACET_COUNT; facet++) {
        check.promise = promise_of_facet(judgement->promises, node, facet, judgement->passed);
        /* An inode that has lost a change has lost its time too, which is no news. */
        if (check.promise ? facet != FACET_TIMES || !breaches_count_real(*breaches, before)
                          : facet == FACET_METADATA && judgement->unsynced) {
            check_facet(&check, facet);
        }
    }
}
