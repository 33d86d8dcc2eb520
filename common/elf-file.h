/* SPDX-License-Identifier: GPL-2.0-or-later */
/* x86-64 ELF files, through libelf. */
#pragma once

#include "common/error.h"

#include <gelf.h>

G_DEFINE_AUTOPTR_CLEANUP_FUNC(Elf, elf_end)

/* Returns NULL if @bytes, which may be NULL and must outlive it, are anything else. */
Elf *elf_file_open(GBytes *bytes);

/* Returns what segment number @nth of those of this @type holds, as items of @kind; or NULL. */
Elf_Data *elf_file_segment(Elf *elf, uint32_t type, unsigned nth, Elf_Type kind);
