/* SPDX-License-Identifier: GPL-2.0-or-later */
/*
 * The two phases of a trace that begins with a recovery. Its first promise parts them. Each
 * function returns the observations with only the crashes of its phase, as that one's history
 * counts them.
 */
#pragma once

#include "classifier/classify.h"

Examined phases_during_recovery(Arena *arena, const Examined *examined, const Earlier *earlier);
Examined phases_after_recovery(Arena *arena, const Examined *examined);
