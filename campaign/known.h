/* The file of known findings: lines of "profile | operations | consequence", with shell patterns.
 */
#pragma once

#include "common/json.h"

/* Returns an object for each entry, with "fs", "operations", "consequence", "note" and "line". */
json_t *known_load(const char *path, GError **error);

/* Returns the first entry that covers @group, by its skeleton or by its reproducer's steps. */
json_t *known_match(const json_t *entries, const json_t *group);

/* Appends an entry for each of @groups that is new to the file at @path, which is made if need be.
 */
bool known_append(const char *path, const json_t *groups, GError **error);
