/* SPDX-License-Identifier: GPL-2.0-or-later */
/*
 * Tells plain file data from what a file system keeps for itself, with no knowledge of either: a
 * write is file data if each of its sectors has been seen in a file.
 */
#pragma once

#include "imagegen/space.h"
#include "model/contents.h"
#include "model/observation.h"
#include "model/profile.h"

/* Leaves set, by id, only those of @writes that are file data, by the trees of @observations. */
bool file_data_keep(const Space *space, const Profile *profile, Observations observations,
                    Contents *contents, bool *writes, GError **error);
