/* SPDX-License-Identifier: GPL-2.0-or-later */
/* Which of a guest's kernel code has run, from the file that its back end fills. */
#pragma once

#include "model/reach.h"
#include "protocol/device.h"
#include "vm/module-map.h"

/* Sets @fd to the file, which the caller must close. */
CodeMap *code_map_new(int *fd, GError **error);
void code_map_free(CodeMap *map);

void code_map_clear(CodeMap *map);

/* Adds each block that has run since then, at its steady address. */
void code_map_collect(const CodeMap *map, const ModuleMap *modules, TraitKind kind, Reach *reach);
