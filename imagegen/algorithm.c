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
    uint32_t count = space->units->len;

    return count ? trace_command(space->trace, space_unit(space, count - 1)->command)->write_id : 0;
}

double nominal_orders(const Space *space, const bool *counted)
{
    g_autoptr(GArray) sizes = space_transaction_sizes(space, counted);
    double sum = 0;

    for (unsigned i = 0; i < sizes->len; i++) {
        double size = g_array_index(sizes, uint32_t, i);

        sum += round(tgamma(size + 1)) * size;
    }
    return sum;
}
