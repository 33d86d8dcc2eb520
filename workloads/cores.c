/* SPDX-License-Identifier: GPL-2.0-or-later */
#include "workloads/cores.h"

#include <stddef.h>

#define CORE_NAME(core, name, ...) #name,
const char *const core_names[] = {CORES(CORE_NAME) NULL};

#define CORE_ROW(core, name, traits, weight) {traits, weight},
static const struct {
    CoreTrait traits;
    unsigned weight;
} rows[] = {CORES(CORE_ROW)};

bool core_is(Core core, CoreTrait traits)
{
    return rows[core].traits & traits;
}

unsigned core_weight(Core core)
{
    return rows[core].weight;
}

Cores cores_with(CoreTrait traits)
{
    Cores cores = 0;

    for (Core core = 0; core < CORE_COUNT; core++) {
        cores |= core_is(core, traits) ? CORE_BIT(core) : 0;
    }
    return cores;
}
