/*
 * An observation: what examining one image showed. It is a JSON object with
 *   "tree"    its entries, in the order of their paths;
 *   "broken"  for each property that this image alone breaks, the "path" and what was "found";
 *   "outcome" what a litmus test made of it, which counts as part of `check`;
 *   "logs"    what each step printed, and the kernel's log.
 */
#pragma once

#include "common/hash.h"
#include "common/json.h"
#include "model/property.h"

/* Hashes the tree and which properties are broken, leaving out those in @ignored. */
Hash observation_hash(const json_t *observation, PropertySet ignored);

/* Returns how @property is broken, or NULL. */
json_t *observation_breach(const json_t *observation, Property property);
