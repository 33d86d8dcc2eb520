/* SPDX-License-Identifier: GPL-2.0-or-later */
/* The functions of a guest's kernel, as its /proc/kallsyms has them. */
#pragma once

#include "model/campaign.h"
#include "vm/pool.h"

bool symbols_read(Arena *arena, Pool *pool, const Machine *machine, KernelFunctions *functions,
                  GError **error);
