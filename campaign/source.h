/* The test cases of a campaign, one after another: generated, or from files. */
#pragma once

#include "common/json.h"
#include "pipeline/lab.h"
#include "workloads/jlang.h"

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

/* Returns the next of shard number @shard, from 1, of @shards; or NULL. */
Item *source_next(Source *source, unsigned shard, unsigned shards);

/* As generator_count(). */
double source_count(const Source *source, bool *exact);

/* Returns a hash of the files' names and texts, which is 0 for generated workloads. */
HashText source_digest(const Source *source);

/* Tells @lab which programs the tests, and their reproducers, need. */
void source_prepare(const Source *source, Lab *lab);
