/* A consequence: what kind of damage a finding is, such as "durable/size" or "consistent". */
#pragma once

#include "common/json.h"

/* All of them, ending in NULL. */
const char *const *consequence_names(void);

/* Takes a finding or a suspect. The result is one of those names. */
const char *consequence_of(const json_t *finding);

/* Returns the first of @findings that has @consequence, or NULL. */
json_t *consequence_find(const json_t *findings, const char *consequence);

/* Appends to @findings the first of @more for each consequence that they lack. */
void consequence_add_new(json_t *findings, const json_t *more);
