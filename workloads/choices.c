/* SPDX-License-Identifier: GPL-2.0-or-later */
#include "workloads/choices.h"

#include <fcntl.h>

static bool is_directory(const Choices *choices, unsigned path)
{
    return choices->bounds->directories & BIT(path);
}

/* Whether all that can be below @a can be below @b too. */
static bool fits_into(const Paths *paths, unsigned a, unsigned b)
{
    for (unsigned path = a + 1; path < paths->count; path++) {
        unsigned other = paths->at[path].parent == a ? paths_counterpart(paths, b, path) : UINT_MAX;

        if (other != UINT_MAX && (!other || !fits_into(paths, path, other))) {
            return false;
        }
    }
    return true;
}

static void add_data_choices(Choices *choices, CoreChoice choice)
{
    static const uint8_t modes[] = {
        0, FALLOC_FL_KEEP_SIZE, FALLOC_FL_PUNCH_HOLE | FALLOC_FL_KEEP_SIZE, FALLOC_FL_ZERO_RANGE,
        FALLOC_FL_ZERO_RANGE | FALLOC_FL_KEEP_SIZE};

    for (size_t mode = 0; mode < (choice.core == CORE_FALLOC ? G_N_ELEMENTS(modes) : 1); mode++) {
        for (choice.range = 0; choice.range < RANGE_COUNT; choice.range++) {
            choice.falloc_flags = modes[mode];
            g_array_append_vals(choices->all, &choice, choices->bounds->ranges >> choice.range & 1);
        }
    }
}

static void add_pair_choices(Choices *choices, CoreChoice choice)
{
    /* Exchanging is the same both ways. */
    for (choice.other = choice.core == CORE_EXCHANGE ? choice.path : 1;
         choice.other < choices->bounds->paths->count; choice.other++) {
        if (is_directory(choices, choice.path) == is_directory(choices, choice.other) &&
            !(choices->upwards[choice.path] & BIT(choice.other)) &&
            !(choices->upwards[choice.other] & BIT(choice.path))) {
            g_array_append_val(choices->all, choice);
        }
    }
}

/* Those of @ranges that the bounds have; or, if they have none of them, the first. */
static void add_range_choices(Choices *choices, CoreChoice choice, uint64_t ranges)
{
    uint64_t wanted =
        ranges & choices->bounds->ranges ? ranges & choices->bounds->ranges : ranges & -ranges;

    for (choice.range = 0; choice.range < RANGE_COUNT; choice.range++) {
        g_array_append_vals(choices->all, &choice, wanted >> choice.range & 1);
    }
}

static void add_wide_choices(Choices *choices, CoreChoice choice)
{
    unsigned first = choices->all->len;

    if (choice.core == CORE_COLLAPSE || choice.core == CORE_INSERT) {
        add_range_choices(choices, choice, BIT(RANGE_START) | BIT(RANGE_MIDDLE));
    } else if (choice.core >= CORE_OSYNC && choice.core <= CORE_OTRUNC) {
        add_range_choices(choices, choice,
                          choice.core == CORE_OSYNC || choice.core == CORE_ODIRECT
                              ? BIT(RANGE_COUNT) - 1
                              : BIT(RANGE_APPEND) | BIT(RANGE_INLINE));
    } else if (choice.core == CORE_ATOMIC_UPDATE || choice.core == CORE_ATOMIC_WRITE) {
        add_range_choices(choices, choice, BIT(RANGE_APPEND) | BIT(RANGE_START) | BIT(RANGE_WHOLE));
    } else if (core_is(choice.core, TWO_PATHS) && core_is(choice.core, CHANGING_DATA)) {
        for (choice.range = RANGE_APPEND; choice.range <= RANGE_MIDDLE; choice.range++) {
            add_pair_choices(choices, choice);
        }
    } else if (core_is(choice.core, TWO_PATHS)) {
        add_pair_choices(choices, choice);
    }
    g_array_append_vals(choices->all, &choice,
                        choice.core == CORE_SNAPSHOT ||
                            (choices->all->len == first && !core_is(choice.core, TWO_PATHS)));
}

static void add_choices(Choices *choices, Core core, unsigned path)
{
    CoreChoice choice = {.core = (uint8_t)core, .path = (uint8_t)path};

    if (path ? !core_is(core, is_directory(choices, path) ? FOR_DIRECTORIES : FOR_FILES)
             : core_is(core, FOR_BOTH)) {
        return;
    }
    if (core >= CORE_FIRST_WIDE) {
        add_wide_choices(choices, choice);
    } else if (core >= CORE_LINK && core <= CORE_EXCHANGE) {
        add_pair_choices(choices, choice);
    } else if (core >= CORE_TRUNCATE && core <= CORE_FALLOC) {
        add_data_choices(choices, choice);
    } else {
        g_array_append_val(choices->all, choice);
    }
}

static void find_needs(Choices *choices)
{
    g_autoptr(Workload) alone = workload_new(choices->bounds->paths);

    EACH_IN(CoreChoice, choice, choices->all) {
        dependencies_build(alone, choices->bounds, &(CoreStep){choice, POINT_NONE}, 1);
        choice->needs = workload_needs(alone);
    }
}

void choices_init(Choices *choices, const Bounds *bounds)
{
    const Paths *paths = bounds->paths;

    *choices = (Choices){.bounds = bounds,
                         .all = g_array_new(FALSE, FALSE, sizeof(CoreChoice)),
                         .point_count = POINT_FSYNC + paths->count};
    for (unsigned path = 0; path < paths->count; path++) {
        choices->upwards[path] = choices->upwards[paths->at[path].parent] | BIT(path);
        for (unsigned twin = 1; twin < path; twin++) {
            if (paths->at[twin].parent == paths->at[path].parent && fits_into(paths, twin, path) &&
                fits_into(paths, path, twin)) {
                choices->twins[path] |= BIT(twin);
            }
        }
    }
    for (Core core = 0; core < CORE_COUNT; core++) {
        for (unsigned path = 0; path < paths->count && bounds->cores & CORE_BIT(core); path++) {
            add_choices(choices, core, path);
        }
        choices->starts[core + 1] = choices->all->len;
    }
    find_needs(choices);
}

void choices_clear(Choices *choices)
{
    g_array_unref(choices->all);
}

static bool name_path(const Choices *choices, unsigned path, uint64_t *used)
{
    for (; !(*used & BIT(path)); path = choices->bounds->paths->at[path].parent) {
        if (choices->twins[path] & ~*used) {
            return false;
        }
        *used |= BIT(path);
    }
    return true;
}

/* A directory that moves takes what is in it along, under paths that nothing has named yet. */
static void carry_names(const Paths *paths, unsigned from, unsigned to, uint64_t *used)
{
    for (unsigned path = from + 1; path < paths->count; path++) {
        unsigned other = paths->at[path].parent == from && *used & BIT(path)
                             ? paths_counterpart(paths, to, path)
                             : 0;

        if (other) {
            *used |= BIT(other);
            carry_names(paths, path, other, used);
        }
    }
}

/* A workload syncs what it has named, or a new file beside one that the step itself names. */
static bool allow_point(const Choices *choices, const CoreStep *step, bool is_last, uint64_t *used)
{
    const CoreChoice *choice = step->choice;
    const Path *paths = choices->bounds->paths->at;
    unsigned path = step->point - POINT_FSYNC;

    switch (step->point) {
    case POINT_NONE:
        return !is_last || core_is(choice->core, SYNCING);
    case POINT_SYNC:
        return true;
    case POINT_FDATASYNC:
        return core_is(choice->core, CHANGING_DATA);
    default:
        return *used & BIT(path) ||
               (!is_directory(choices, path) &&
                (paths[path].parent == paths[choice->path].parent ||
                 (choice->other && paths[path].parent == paths[choice->other].parent)) &&
                name_path(choices, path, used));
    }
}

bool choices_allow(const Choices *choices, const CoreStep *step, bool is_last, uint64_t *used)
{
    const CoreChoice *choice = step->choice;

    *used |= BIT(0);
    if (!name_path(choices, choice->path, used) || !name_path(choices, choice->other, used)) {
        return false;
    }
    if (choice->other && is_directory(choices, choice->path)) {
        carry_names(choices->bounds->paths, choice->path, choice->other, used);
        if (choice->core == CORE_EXCHANGE) {
            carry_names(choices->bounds->paths, choice->other, choice->path, used);
        }
    }
    return allow_point(choices, step, is_last, used);
}
