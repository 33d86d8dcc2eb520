/* SPDX-License-Identifier: GPL-2.0-or-later */
/* The code of a kernel that --focus names, and how much of it has run. */
#pragma once

#include "model/campaign.h"

/* Finds the functions of @text among @all of the kernel, whose build tree may be @spec. */
bool focus_resolve(Arena *arena, const char *text, const char *spec, KernelFunctions all,
                   KernelFunctions *focus, GError **error);

/* For these two, @focus is in the order of its addresses. */
bool focus_has(KernelFunctions focus, Trait trait);
void focus_describe(Arena *arena, KernelFunctions focus, const Reach *blocks, SearchState *state);
