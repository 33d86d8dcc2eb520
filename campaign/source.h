/* SPDX-License-Identifier: GPL-2.0-or-later */
/* The test cases of a campaign, in a stream for each target: generated, or from files. */
#pragma once

#include "formats/jlang.h"
#include "model/campaign.h"
#include "resources/targets.h"

typedef struct Source Source;

typedef struct {
    WorkloadId id;
    uint64_t ordinal; /* its place in the whole stream */
    char *name, *path, *skeleton, *script;
    bool races; /* it is a trial of the racer */
} Item;

void item_free(Item *item);
G_DEFINE_AUTOPTR_CLEANUP_FUNC(Item, item_free)

/* Returns the item of a J-lang test that has @headers. Its ordinal is 0. */
Item *item_new(const Workload *workload, const char *headers);

/* Generates within the bounds in @options, which must outlive it, unless @tests names some. */
Source *source_new(char *const *tests, const Options *options, GError **error);
void source_free(Source *source);
G_DEFINE_AUTOPTR_CLEANUP_FUNC(Source, source_free)

/*
 * Has new @settings say what is left out, if one of @targets cannot run all that is within the
 * bounds. Such a target draws only what it can run.
 */
void source_fit(Arena *arena, const Source *source, Targets targets, CampaignSettings *settings);

/* Starts the streams, as @settings have them. */
void source_start(Source *source, Targets targets, const CampaignSettings *settings);

/* Returns the next for target number @target in the shard; or NULL. */
Item *source_next(Source *source, unsigned target);

/* As generator_count(), for a target that can run everything. */
double source_count(const Source *source, bool *exact);

/* Returns a hash of the files' names and texts, which is 0 for generated workloads. */
HashText source_digest(const Source *source);

/* Tells @resources which programs the tests, and their reproducers, need. */
void source_prepare(const Source *source, Resources *resources);

/* Returns its test cases, or NULL if its workloads are generated. */
const GPtrArray *source_tests(const Source *source);
bool source_has_script(const Source *source, const char *script);
