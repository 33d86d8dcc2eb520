/* SPDX-License-Identifier: GPL-2.0-or-later */
/*
 * A file is judged chunk by chunk. The deeds that bear on a chunk are taken from the ceiling
 * backwards, and each settles the bytes that it explains. The first deed before a byte's floor is
 * the last that can.
 */
#include "model/bytes.h"

#include "common/search.h"
#include "model/deeds.h"

struct Bytes {
    Contents *contents;
    GHashTable *deeds;   /* Node -> Deeds */
    GHashTable *fitting; /* the hashes of the questions about a chunk whose answer was yes */
    uint8_t found[WIRE_CHUNK], value[WIRE_CHUNK], expected[WIRE_CHUNK];
    uint8_t settled[WIRE_CHUNK], marks[WIRE_CHUNK];
    const Floor *floors[WIRE_CHUNK];
};

enum {
    MARK_SEEN = 1,  /* it was read at its floor, which tells its value there better than any deed */
    MARK_RACED = 2, /* unless another call was changing it meanwhile */
};

/* The question about one chunk, of which the bytes from @low to @high count. */
typedef struct {
    Bytes *bytes;
    uint64_t offset;
    size_t low, high;
    const Floor *floors;
    size_t count;
    Misfit *misfit;
} Question;

Bytes *bytes_new(Contents *contents)
{
    Bytes *bytes = g_malloc(sizeof *bytes);

    bytes->contents = contents;
    bytes->deeds = g_hash_table_new_full(NULL, NULL, NULL, (GDestroyNotify)deeds_free);
    bytes->fitting = hash_table_new(NULL);
    return bytes;
}

void bytes_free(Bytes *bytes)
{
    g_hash_table_unref(bytes->deeds);
    g_hash_table_unref(bytes->fitting);
    g_free(bytes);
}

static size_t within(const Question *question, uint64_t offset)
{
    return CLAMP(offset, question->offset + question->low, question->offset + question->high) -
           question->offset;
}

static bool refuse(const Question *question, size_t at, uint8_t expected)
{
    const Bytes *bytes = question->bytes;

    *question->misfit =
        (Misfit){bytes->floors[at]->promise, question->offset + at, expected, bytes->found[at]};
    return false;
}

/* Returns false if the byte at @at turns out to be wrong. */
static bool apply(const Question *question, const Deed *deed, size_t at)
{
    Bytes *bytes = question->bytes;
    const Floor *floor = bytes->floors[at];
    const Checkpoint *promise = floor->promise;
    bool after = deed->position > (promise ? promise->begin : 0);
    uint8_t value = bytes->value[at];

    if (!after && bytes->marks[at] == MARK_SEEN) {
        return refuse(question, at, bytes->expected[at]);
    }
    bool unknown = deed->kind == DEED_UNKNOWN || (deed->kind == DEED_NOTHING && !after);
    if (unknown ||
        (deed->kind != DEED_NOTHING && (value == bytes->found[at] || (floor->loose && !value)))) {
        bytes->settled[at] = true;
    } else if (!after) {
        return refuse(question, at, value);
    } else if (promise && deed->seen && deed->position <= promise->position) {
        bytes->marks[at] |= MARK_SEEN;
        bytes->expected[at] = value;
    } else if (!deed->seen && deed->position <= floor->settled) {
        bytes->marks[at] |= MARK_RACED;
    }
    return true;
}

static void lay_floors(const Question *question)
{
    Bytes *bytes = question->bytes;

    memset(bytes->settled + question->low, true, question->high - question->low);
    memset(bytes->marks + question->low, 0, question->high - question->low);
    for (const Floor *floor = question->floors; floor < question->floors + question->count;
         floor++) {
        for (size_t at = within(question, floor->start), end = within(question, floor->end);
             at < end; at++) {
            bytes->floors[at] = floor;
            bytes->settled[at] = false;
        }
    }
}

/* The first of the @deeds is the file's birth, which no byte outlasts. */
static bool answer(const Question *question, const GArray *deeds, uint32_t count)
{
    Bytes *bytes = question->bytes;
    const uint8_t *open = bytes->settled + question->low, *end = bytes->settled + question->high;

    lay_floors(question);
    while (count-- && (open = memchr(open, false, (size_t)(end - open)))) {
        const Deed *deed = &g_array_index(deeds, Deed, count);
        size_t first = within(question, deed->start), last = within(question, deed->end);

        deed_read(deed, bytes->contents, question->offset + first, bytes->value + first,
                  last - first);
        for (size_t at = first; at < last; at++) {
            if (!bytes->settled[at] && !apply(question, deed, at)) {
                return false;
            }
        }
    }
    return true;
}

/* Positions count only by which deeds lie before them, so a later checkpoint asks the same. */
static Hash name_question(const Question *question, const GArray *deeds, uint32_t count, Hash found)
{
    g_autoptr(GArray) words = g_array_new(FALSE, FALSE, sizeof(uint64_t));

    g_array_append_vals(words, (uint64_t[]){(uintptr_t)deeds, count, found.low64, found.high64}, 4);
    for (const Floor *floor = question->floors; floor < question->floors + question->count;
         floor++) {
        const Checkpoint *promise = floor->promise;

        g_array_append_vals(words,
                            (uint64_t[]){within(question, floor->start),
                                         within(question, floor->end),
                                         count_up_to(deeds, promise ? promise->begin : 0),
                                         count_up_to(deeds, promise ? promise->position : 0),
                                         count_up_to(deeds, floor->settled), floor->loose},
                            6);
    }
    return XXH3_128bits(words->data, words->len * sizeof(uint64_t));
}

/* @piece is NULL where the content has only zeroes. */
static bool chunk_fits(Question *question, Deeds *all, const Piece *piece, uint32_t ceiling)
{
    Bytes *bytes = question->bytes;
    const GArray *deeds = deeds_in_chunk(all, question->offset);
    uint32_t count = count_up_to(deeds, ceiling);

    question->high = WIRE_CHUNK;
    question->low = within(question, question->floors[0].start);
    question->high = within(question, question->floors[question->count - 1].end);
    Hash name = name_question(question, deeds, count, piece ? piece->hash : (Hash){0});
    if (g_hash_table_contains(bytes->fitting, &name)) {
        return true;
    }
    if (piece) {
        contents_read(bytes->contents, piece->hash, 0, bytes->found, question->high);
    } else {
        memset(bytes->found, 0, question->high);
    }
    return answer(question, deeds, count) &&
           g_hash_table_add(bytes->fitting, g_memdup2(&name, sizeof name));
}

static Deeds *deeds_of(Bytes *bytes, const Node *node)
{
    Deeds *deeds = g_hash_table_lookup(bytes->deeds, node);

    if (!deeds) {
        deeds = deeds_new(node, bytes->contents);
        g_hash_table_insert(bytes->deeds, (gpointer)node, deeds);
    }
    return deeds;
}

static bool is_untouched(const Node *node, const char *content)
{
    const GArray *snapshots = node->fields[FIELD_CONTENT];

    return !node->dirty->len && snapshots && snapshots->len == 1 &&
           g_strcmp0(value_string(history_value_at(snapshots, UINT32_MAX)), content) == 0;
}

bool bytes_fit(Bytes *bytes, const Node *node, const char *content, const Floor *floors,
               size_t count, uint32_t ceiling, Misfit *misfit)
{
    if (!count || is_untouched(node, content)) {
        return true;
    }
    Deeds *deeds = deeds_of(bytes, node);
    g_autoptr(GArray) pieces = contents_pieces(bytes->contents, content);
    const Floor *end = floors + count;

    /* Where the file has zeroes and never had anything else, there is nothing to ask. */
    for (uint64_t offset = 0; floors < end; offset += WIRE_CHUNK) {
        offset = MAX(offset, floors->start - floors->start % WIRE_CHUNK);
        const Piece *piece = pieces_from(pieces, offset);
        offset = MIN(piece ? piece->offset : UINT64_MAX, deeds_next_data(deeds, offset));
        while (floors < end && floors->end <= offset) {
            floors++;
        }
        Question question = {bytes, offset, 0, 0, floors, 0, misfit};
        while (floors + question.count < end &&
               floors[question.count].start < offset + WIRE_CHUNK) {
            question.count++;
        }
        if (question.count &&
            !chunk_fits(&question, deeds, piece && piece->offset == offset ? piece : NULL,
                        ceiling)) {
            return false;
        }
    }
    return true;
}
