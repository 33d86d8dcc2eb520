/* SPDX-License-Identifier: GPL-2.0-or-later */
#include "vm/module-map.h"

#include "common/arena.h"

/* Between the offsets of per-CPU variables and the kernel's text, /proc/kallsyms has nothing. */
#define FIRST_STEADY 0x40000000U

/* "ext4 983040 1 - Live 0xffffffffc0297000 (E)" */
enum { FIELD_SIZE = 1, FIELD_ADDRESS = 5 };

typedef struct {
    uint32_t address, size, steady;
} Module;

ModuleMap *module_map_parse(const char *text)
{
    ModuleMap *map = g_array_new(FALSE, FALSE, sizeof(Module));
    g_auto(GStrv) lines = g_strsplit(text, "\n", -1);
    uint32_t next = FIRST_STEADY;

    for (unsigned i = g_strv_length(lines); i-- > 0;) { /* the newest is listed first */
        g_auto(GStrv) fields = g_strsplit(lines[i], " ", -1);

        if (g_strv_length(fields) > FIELD_ADDRESS) {
            Module module = {(uint32_t)g_ascii_strtoull(fields[FIELD_ADDRESS], NULL, 16),
                             (uint32_t)g_ascii_strtoull(fields[FIELD_SIZE], NULL, 10), next};

            g_array_append_val(map, module);
            next += module.size;
        }
    }
    return map;
}

/* Since Linux 6.4 the size includes data that lies elsewhere, so it may reach over a neighbour. */
uint32_t module_map_steady(const ModuleMap *map, uint32_t address)
{
    const Module *nearest = NULL;

    EACH_IN(const Module, module, map) {
        if (module->address <= address && (!nearest || module->address > nearest->address)) {
            nearest = module;
        }
    }
    return nearest && address - nearest->address < nearest->size
               ? nearest->steady + (address - nearest->address)
               : address;
}
