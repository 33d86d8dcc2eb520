/* SPDX-License-Identifier: GPL-2.0-or-later */
/* The ladder of coverage, and the attempt at every image that follows it. */
#pragma once

#include "imagegen/image-list.h"

/* Up to here images are listed, which counts them exactly, and beyond it covered by regions. */
#define MAX_LISTED 20000

/* On a long trace, tries briefly to cover every image. Returns true if that did it. */
bool ladder_is_needless(const Generation *generation);

/* Climbs as far as the budget goes, and then goes on with random images. */
void ladder_climb(Generation *generation);

/* Tries to cover every image: by @list or, if that is NULL, by regions. */
void ladder_finish(Generation *generation, ImageList *list);
