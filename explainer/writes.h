/* SPDX-License-Identifier: GPL-2.0-or-later */
/* The writes of a trace, described for people. Each result is in @arena. */
#pragma once

#include "imagegen/space.h"
#include "model/result.h"

Write write_describe(const Space *space, const Unit *unit);

/* Tells what each holds, if the profile has a plug-in that knows. @space is not torn by default. */
void writes_name(Arena *arena, Writes writes, const Space *space, const Base *base,
                 const Profile *profile);

const Timeline *writes_timeline(Arena *arena, const Space *space, const Base *base,
                                const Profile *profile);
