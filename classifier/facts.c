/* SPDX-License-Identifier: GPL-2.0-or-later */
#include "classifier/facts.h"

#include "classifier/lineage.h"
#include "common/search.h"

#define MAX_DEPTH 4096
/* A name is asked about its last few inodes, and a tree about its last few names. */
#define MAX_RECENT 64

static bool is_directory(const Node *node)
{
    return node &&
           g_strcmp0(value_string(history_field_at(node, FIELD_TYPE, UINT32_MAX)), "dir") == 0;
}

/* The position from which on changes count. */
static uint32_t last_sync(const Judgement *judgement)
{
    const Checkpoint *sync = promise_of_tree(judgement->promises, judgement->passed);

    return (sync ? sync : history_checkpoint(judgement->history, 0))->begin;
}

static bool is_unflushed(const Judgement *judgement, const Checkpoint *promise)
{
    return promise && crash_is_unflushed(judgement->crash,
                                         history_checkpoint_index(judgement->history, promise));
}

static Facts facts_of_promise(const Judgement *judgement, const Checkpoint *promise)
{
    const Subject *subject = promise->subjects.count ? promise->subjects.at : &(Subject){0};

    switch (promise->kind) {
    case CHECKPOINT_SETUP:
    case CHECKPOINT_END:
    case CHECKPOINT_SYNC:
        return FACT(SYNC);
    case CHECKPOINT_CLAIM:
        return FACT(CLAIM) | FACT(ASKED);
    case CHECKPOINT_NAMES:
    case CHECKPOINT_NAMES_BY_ATTRIBUTE:
        return FACT(DIRSYNC);
    default:
        return (is_directory(history_node(judgement->history, subject->node)) ? FACT(FSYNC_DIR)
                                                                              : FACT(FSYNC)) |
               FACT_IF(FDATASYNC, promise->kind == CHECKPOINT_FDATASYNC) |
               FACT_IF(SYNCED_WRITE, subject->to);
    }
}

/* Whether @name has stood for any but @node since the position @since. */
static bool is_reused(const Judgement *judgement, const Name *name, const Node *node,
                      uint32_t since)
{
    for (uint32_t i = MAX(count_up_to(name->changes, since), 1) - 1;
         i < count_up_to(name->changes, judgement->ceiling); i++) {
        const Node *other = history_named_by(judgement->history, name, i);

        if (other && other != node) {
            return true;
        }
    }
    return false;
}

/* Returns a tenure that @starts, or else ends, in the call that has this @position; or NULL. */
static const Tenure *in_same_call(const Judgement *judgement, const GArray *tenures,
                                  uint32_t position, bool starts)
{
    const GArray *pauses = judgement->history->pauses;

    EACH_IN(const Tenure, tenure, tenures) {
        if (count_up_to(pauses, starts ? tenure->start : tenure->end) ==
            count_up_to(pauses, position)) {
            return tenure;
        }
    }
    return NULL;
}

static Facts facts_of_names(const Judgement *judgement, const Node *node)
{
    g_autoptr(GArray) tenures = lineage_tenures(node);
    uint32_t since = last_sync(judgement);
    Facts facts =
        FACT_IF(NEW, node->born > since) |
        FACT_IF(MKDIR, node->born > since && is_directory(node)) |
        FACT_IF(XATTRS, count_up_to(node->fields[FIELD_XATTRS], judgement->ceiling) >
                            count_up_to(node->fields[FIELD_XATTRS], MAX(since, node->born)));

    for (unsigned i = 0; i < tenures->len; i++) {
        const Tenure *tenure = &g_array_index(tenures, Tenure, i);
        const Name *name = tenure->name;

        if (tenure->start > judgement->ceiling || tenure->end <= since) {
            continue;
        }
        facts |= FACT_IF(NAME_REUSED, is_reused(judgement, name, node, since)) |
                 FACT_IF(NEW_DIRECTORY, name->directory->born > since);
        if (tenure->start > since) {
            const Tenure *old = i ? in_same_call(judgement, tenures, tenure->start, false) : NULL;

            facts |= old ? FACT(RENAMED) | FACT_IF(MOVED, old->name->directory != name->directory) |
                               FACT_IF(EXCHANGED,
                                       history_named_at(judgement->history, old->name, old->end))
                     : i ? FACT(LINKED)
                         : FACT_IF(UNNAMED, tenure->start > node->born + 1);
        }
        if (tenure->end <= judgement->ceiling &&
            !in_same_call(judgement, tenures, tenure->end, true)) {
            facts |= FACT(REMOVED) | FACT_IF(RMDIR, is_directory(node)) |
                     FACT_IF(REPLACED, history_named_at(judgement->history, name, tenure->end));
        }
    }
    if (node->id != 1 && !value_number(history_field_at(node, FIELD_LINKS, judgement->ceiling))) {
        facts |= count_up_to(node->fields[FIELD_LINKS], judgement->ceiling) < 2 ? FACT(UNNAMED)
                                                                                : FACT(NAMELESS);
    }
    return facts;
}

static Facts facts_of_data(const Judgement *judgement, const Node *node)
{
    uint32_t since = last_sync(judgement), first = count_up_to(node->dirty, since);
    const Profile *profile = judgement->profile;
    int64_t spare = 512 * value_number(history_field_at(node, FIELD_BLOCKS, since)) -
                    value_number(history_field_at(node, FIELD_SIZE, since));
    /* Of set-up, only the result is known. Without fallocate it is the rest of a cluster. */
    Facts facts = FACT_IF(HAD_RESERVED, profile->features & FEATURE_FALLOCATE &&
                                            spare >= (int64_t)profile->block_size);

    for (uint32_t i = first; i-- && first - i <= MAX_RECENT;) {
        facts |= FACT_IF(HAD_RESERVED, g_array_index(node->dirty, Dirty, i).reserved);
    }
    for (uint32_t i = first, end = count_up_to(node->dirty, judgement->ceiling); i < end; i++) {
        const Dirty *dirty = &g_array_index(node->dirty, Dirty, i);
        uint32_t before = count_up_to(judgement->history->pauses, dirty->position);
        uint64_t size = (uint64_t)value_number(history_field_at(
            node, FIELD_SIZE,
            before ? g_array_index(judgement->history->pauses, uint32_t, before - 1) : 0));

        facts |= dirty->by == BY_WRITE
                     ? FACT_IF(OVERWRITTEN, dirty->start < size) |
                           FACT_IF(APPENDED, dirty->end > size) | FACT_IF(DIRECT, dirty->direct)
                 : dirty->by == BY_TRUNCATION
                     ? FACT(TRUNCATED) | FACT_IF(TRIMMED, dirty->start == size)
                     : FACT_IF(RESERVED, dirty->reserved) |
                           FACT_IF(PUNCHED, dirty->start < dirty->end) |
                           FACT_IF(HOLED, dirty->start < dirty->end && !dirty->reserved);
    }
    return facts;
}

/* Whether the change of @name at @position has begun, and is not yet promised. */
static bool is_pending(const Judgement *judgement, const Name *name, uint32_t position)
{
    const Checkpoint *promise = promise_of_name(judgement->promises, name, judgement->passed);

    return position <= judgement->ceiling && (!promise || promise->begin < position);
}

/* Gets the @directory of a name that it has by the ceiling, or NULL. */
static Facts facts_of_flux(const Judgement *judgement, const Node *node, const Node **directory)
{
    g_autoptr(GArray) tenures = lineage_tenures(node);
    const GArray *pauses = judgement->history->pauses;
    uint32_t pending = UINT32_MAX, steady = UINT32_MAX; /* the first calls of such names */

    *directory = NULL;
    for (unsigned i = 0; i < tenures->len; i++) {
        const Tenure *tenure = &g_array_index(tenures, Tenure, i);
        bool arriving = i && is_pending(judgement, tenure->name, tenure->start),
             holds = tenure->start <= judgement->ceiling && tenure->end > judgement->ceiling;

        *directory = holds ? tenure->name->directory : *directory;
        if (arriving || is_pending(judgement, tenure->name, tenure->end)) {
            pending = MIN(pending, count_up_to(pauses, arriving ? tenure->start : tenure->end));
        } else if (holds) {
            steady = MIN(steady, count_up_to(pauses, tenure->start));
        }
    }
    /* A link that it had before all that keeps it whole. */
    return (pending == UINT32_MAX ? 0 : FACT(RELINKING) | FACT_IF(MOVING, steady >= pending)) |
           FACT_IF(UNWRITTEN, !promise_of_inode(judgement->promises, node, judgement->passed));
}

/* A file that is lost may have gone with any directory above it. */
static Facts facts_of_place(const Judgement *judgement, const Breach *breach)
{
    Facts inherited = FACT(MOVING) | FACT_IF(UNWRITTEN, breach->consequence == DURABLE_LOST);
    const Node *above = NULL;
    Facts facts = breach->node ? facts_of_flux(judgement, breach->node, &above) : 0;

    above = judgement->directory ? judgement->directory : above;
    for (unsigned depth = 0; above && above->id != 1 && depth < MAX_DEPTH; depth++) {
        const Checkpoint *entries =
            promise_of_facet(judgement->promises, above, FACET_ENTRIES, judgement->passed);
        Facts of_names = facts_of_names(judgement, above);

        facts |= FACT_IF(PARENT_SYNCED,
                         entries && facts_of_promise(judgement, entries) & FACT(FSYNC_DIR)) |
                 FACT_IF(PARENT_RENAMED, of_names & FACT(RENAMED)) | (of_names & FACT(EXCHANGED));
        facts |= facts_of_flux(judgement, above, &above) & inherited;
    }
    return facts;
}

static Facts facts_of_name(const Judgement *judgement, const Name *name)
{
    uint32_t first = MAX(count_up_to(name->changes, last_sync(judgement)), 1) - 1,
             end = count_up_to(name->changes, judgement->ceiling);
    Facts facts = 0;

    for (uint32_t i = end; i-- > first && end - i <= MAX_RECENT;) {
        const Node *node = history_named_by(judgement->history, name, i);

        facts |= node ? facts_of_names(judgement, node) : 0;
    }
    return facts;
}

/* A sync whose writes are missing is to blame for all that it covers. */
Facts facts_of_breach(const Judgement *judgement, const Breach *breach)
{
    const Checkpoint *promise = breach->promise,
                     *sync = promise_of_tree(judgement->promises, judgement->passed);
    const Node *node = breach->node;
    bool of_data = breach->consequence >= DURABLE_SIZE && breach->consequence <= DURABLE_BLOCKS;

    promise = promise && is_unflushed(judgement, sync) && sync > promise ? sync : promise;
    return (promise ? facts_of_promise(judgement, promise) : FACT(UNPROMISED)) |
           FACT_IF(BESIDE_SYNC, promise && promise->overlaps) |
           FACT_IF(BEFORE_ERROR, promise && history_checkpoint_index(judgement->history, promise) <
                                                judgement->sound) |
           (is_unflushed(judgement, promise) ? FACT(UNFLUSHED)
                                             : FACT_IF(REORDERED, judgement->crash->reordered)) |
           FACT_IF(DIRECTORY, is_directory(node)) | facts_of_place(judgement, breach) |
           (breach->name ? facts_of_name(judgement, breach->name)
            : node       ? facts_of_names(judgement, node)
                         : 0) |
           (of_data ? facts_of_data(judgement, node) : 0);
}

Facts facts_of_tree(const Judgement *judgement)
{
    const History *history = judgement->history;
    uint32_t first = count_up_to(history->namings, last_sync(judgement)),
             end = count_up_to(history->namings, judgement->ceiling);
    Facts facts = 0;

    for (uint32_t i = end; i-- > first && end - i <= MAX_RECENT;) {
        facts |= facts_of_name(judgement, g_array_index(history->namings, Naming, i).name);
    }
    for (uint32_t id = history->nodes->len; id && history->nodes->len - id < MAX_RECENT; id--) {
        const Node *node = history_node(history, id);

        facts |= node->born <= judgement->ceiling
                     ? facts_of_names(judgement, node) | facts_of_data(judgement, node)
                     : 0;
    }
    return facts;
}
