/* The distinct observations of a job, and the crashes that lead to each. */
#pragma once

#include "common/json.h"
#include "imagegen/image.h"

typedef struct Tally Tally;
typedef struct Seen Seen;

Tally *tally_new(void);
void tally_free(Tally *tally);
G_DEFINE_AUTOPTR_CLEANUP_FUNC(Tally, tally_free)

/* Notes what the examination number @ordinal showed. Of equal observations the earliest is kept. */
Seen *tally_observe(Tally *tally, json_t *observation, uint64_t ordinal);

/* Notes that @image, offered as number @sequence, leads to @seen. */
void tally_count(Tally *tally, Seen *seen, const Image *image, uint64_t sequence);

/*
 * Returns the observations in the order of discovery, each with its "images", "found_at" and
 * "crashes". Images are counted by their weights if @by_weight, else once each.
 */
json_t *tally_list(Tally *tally, bool by_weight);

/* After tally_list(): the place of @seen in that list. */
size_t tally_index(const Seen *seen);
