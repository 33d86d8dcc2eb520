/* Gives each group of findings a reproducer: a minimised workload, and scripts made from it. */
#pragma once

#include "campaign/minimise.h"
#include "campaign/store.h"

#define REPRODUCER_FOLDER "findings"

/* Stores the reproducer of @group, which is a row of `groups` on the target of @bench. */
bool reproduce_group(Store *store, Minimiser *minimiser, const Bench *bench, const json_t *group,
                     GError **error);

/* Writes those files of the groups' reproducers that are not there. One that was edited stays. */
bool reproduce_write_files(Store *store, GError **error);
