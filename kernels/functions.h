/* SPDX-License-Identifier: GPL-2.0-or-later */
/* The names of functions, read off C that is laid out in the kernel's style. */
#pragma once

#include "common/arena.h"

/* Adds those that a C file or the files of a folder define, or those that a patch changes. */
bool functions_of_source(Arena *arena, const char *path, Texts *names, GError **error);

/* The same for one text. */
void functions_of_text(Arena *arena, const char *text, Texts *names);
