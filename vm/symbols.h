/* SPDX-License-Identifier: GPL-2.0-or-later */
/* The functions of a guest's kernel, as its /proc/kallsyms has them, at steady addresses. */
#pragma once

#include "model/campaign.h"
#include "vm/pool.h"

bool symbols_read(Arena *arena, Pool *pool, const Machine *machine, KernelFunctions *functions,
                  GError **error);

/* Takes the text of /proc/kallsyms, which it changes and the result points into. */
KernelFunctions symbols_parse(Arena *arena, char *text, const ModuleMap *modules);
