/* How one tree differs from another. */
#pragma once

#include "common/json.h"
#include "model/contents.h"

/*
 * Returns an object for each path that differs, with "path" and "change": "added", "removed", or
 * "changed" with "fields", each a pair of the old value and the new. Where bytes that both files
 * have differ, "first_difference" has the "offset" and the pair of "bytes".
 */
json_t *diff_trees(const json_t *before, const json_t *after, Contents *contents);
