/* SPDX-License-Identifier: GPL-2.0-or-later */
/*
 * Addresses of kernel code that are the same in every boot. Even with nokaslr, where a module lies
 * depends on how soon the start-up code of the modules before it was freed. So its code is counted
 * as if the modules lay end to end, in the order of their loading, below the kernel.
 */
#pragma once

#include <glib.h>
#include <stdint.h>

typedef GArray ModuleMap;

/* Takes the text of /proc/modules. */
ModuleMap *module_map_parse(const char *text);

/* Takes the low half of an address. One that is in no module stays as it is. */
uint32_t module_map_steady(const ModuleMap *map, uint32_t address);
