/*
 * Tells plain file data from what a file system keeps for itself, with no knowledge of either: a
 * write is file data if each of its sectors has been seen in a file.
 */
#pragma once

#include "common/json.h"
#include "imagegen/space.h"
#include "model/contents.h"
#include "model/profile.h"

/* Leaves set, by id, only those of @writes that are file data, by the trees of @observations. */
bool file_data_keep(const Space *space, const Profile *profile, const json_t *observations,
                    Contents *contents, bool *writes, GError **error);
