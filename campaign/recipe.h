/*
 * A recipe: all that decides a campaign's results. It is stored with them, so that resuming and
 * merging never mix the results of different campaigns. docs/formats.md lists its keys.
 */
#pragma once

#include "campaign/source.h"
#include "pipeline/targets.h"

/* A recipe, ready to run. */
typedef struct {
    json_t *recipe;
    json_t *options; /* those of the recipe */
    Source *source;
    GPtrArray *targets;
} Work;

/*
 * Opens the recipe that @tests and @options describe. If there is a @stored one, that is taken
 * where they describe none, and else they must agree with it.
 */
bool recipe_open(Work *work, Lab *lab, char *const *tests, const json_t *options, json_t *stored,
                 GError **error);
void work_clear(Work *work);

/* Whether these options say anything about what a campaign runs. */
bool recipe_is_given(char *const *tests, const json_t *options);

/* Fails, naming what differs, unless the two are of one campaign. Shards may differ. */
bool recipe_check_same(const json_t *recipe, const json_t *other, GError **error);

/* Returns the options with which `powercut run` runs a test as the campaign does on @target. */
char *recipe_command_options(const json_t *recipe, size_t target);

/* How many results the recipe's shard has once it is complete. */
double recipe_trials(const json_t *recipe);
