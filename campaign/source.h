/* The test cases of a campaign, in a stream for each target: generated, or from files. */
#pragma once

#include "common/json.h"
#include "formats/jlang.h"
#include "pipeline/targets.h"

typedef struct Source Source;

typedef struct {
    WorkloadId id;
    uint64_t ordinal; /* its place in the whole stream */
    char *name, *path, *skeleton, *script;
} Item;

void item_free(Item *item);
G_DEFINE_AUTOPTR_CLEANUP_FUNC(Item, item_free)

/* Generates within the bounds in @options, unless @tests names some. */
Source *source_new(char *const *tests, const json_t *options, GError **error);
void source_free(Source *source);
G_DEFINE_AUTOPTR_CLEANUP_FUNC(Source, source_free)

/*
 * Adds "left_out" to a new @recipe, if one of @targets cannot run all that is within the bounds.
 * Such a target draws only what it can run.
 */
void source_fit(const Source *source, const GPtrArray *targets, json_t *recipe);

/* Starts the streams, as @recipe has them. */
void source_start(Source *source, const GPtrArray *targets, const json_t *recipe);

/* Returns the next for target number @target in the recipe's shard; or NULL. */
Item *source_next(Source *source, unsigned target);

/* As generator_count(), for a target that can run everything. */
double source_count(const Source *source, bool *exact);

/* Returns a hash of the files' names and texts, which is 0 for generated workloads. */
HashText source_digest(const Source *source);

/* Tells @lab which programs the tests, and their reproducers, need. */
void source_prepare(const Source *source, Lab *lab);
