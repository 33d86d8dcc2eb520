/* SPDX-License-Identifier: GPL-2.0-or-later */
/* The profiles and kernels that options name. All that is loaded is in @arena. */
#pragma once

#include "resources/resources.h"

/*
 * By kernel, and then by profile. @pinned has the spec that a kernel's name is to stand for,
 * whatever it would mean today.
 */
bool targets_load(Arena *arena, Resources *resources, const Options *options, Pairs pinned,
                  Targets *targets, GError **error);

/* The profiles alone, with no kernel. */
bool targets_load_profiles(Arena *arena, const Options *options, Targets *targets, GError **error);
