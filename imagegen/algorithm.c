/* SPDX-License-Identifier: GPL-2.0-or-later */
#include "imagegen/algorithm.h"

#include "common/text.h"

#include <math.h>

#define MAX_ALGORITHMS 32

static const Algorithm *algorithms[MAX_ALGORITHMS];
static const char *names[MAX_ALGORITHMS + 1];

void algorithm_register(const Algorithm *algorithm)
{
    unsigned at = g_strv_length((char **)names);

    g_assert(at < MAX_ALGORITHMS);
    for (; at && strcmp(names[at - 1], algorithm->name) > 0; at--) {
        algorithms[at] = algorithms[at - 1];
        names[at] = names[at - 1];
    }
    algorithms[at] = algorithm;
    names[at] = algorithm->name;
}

const Algorithm *algorithm_find(const char *name, GError **error)
{
    int index = text_choose(name, "algorithm", names, error);

    return index < 0 ? NULL : algorithms[index];
}

const char *const *algorithm_names(void)
{
    return names;
}

bool generation_reach(Generation *generation, Coverage coverage)
{
    bool held = generation->sink->drain(generation->sink);

    generation->coverage = held ? coverage : generation->coverage;
    return held;
}

GRand *generation_random(const Generation *generation)
{
    return g_rand_new_with_seed_array(
        (guint32[]){(guint32)generation->seed, (guint32)(generation->seed >> 32)}, 2);
}

double nominal_writes(const Space *space)
{
    return space->first_units->len - 1;
}

static double count_orders(uint32_t writes)
{
    return round(tgamma(writes + 1)) * writes;
}

double nominal_orders(const Space *space, const bool *counted)
{
    uint32_t writes[MAX_DEVICES] = {0}; /* in the open transaction of each */
    double sum = 0;

    for (uint32_t i = 0, unit = 0; i < space->trace->commands->len; i++) {
        const Command *command = trace_command(space->trace, i);
        bool counts = false;

        for (; unit < space->units->len && space_unit(space, unit)->command == i; unit++) {
            counts |= !counted || counted[unit];
        }
        writes[command->device] += counts;
        if (command_flushes(command)) {
            sum += count_orders(writes[command->device]);
            writes[command->device] = 0;
        }
    }
    for (unsigned device = 0; device < space->trace->devices; device++) {
        sum += count_orders(writes[device]);
    }
    return sum;
}
