/* SPDX-License-Identifier: GPL-2.0-or-later */
#include "classifier/phases.h"

static Observation *add_without_crashes(Arena *arena, Examined *phase,
                                        const Observation *observation)
{
    Observation *added = LIST_ADD(arena, phase->observations, *observation);

    added->crashes = (Crashes){0};
    return added;
}

/* The image is the second crash's, and all that it is held to is the first's. */
static Crash combine(Crash first, const Crash *second)
{
    first.writes = second->writes;
    first.latest = second->latest;
    memcpy(first.instants, second->instants, sizeof first.instants);
    return first;
}

Examined phases_during_recovery(Arena *arena, const Examined *examined, const Earlier *earlier)
{
    Examined phase = {.has_references = earlier->before, .before = 0, .after = 1};

    if (earlier->before) {
        add_without_crashes(arena, &phase, earlier->before);
        add_without_crashes(arena, &phase, earlier->after);
    }
    EACH(observation, examined->observations) {
        Observation *added = add_without_crashes(arena, &phase, observation);

        EACH(second, observation->crashes) {
            for (size_t i = 0; second->promises[0] == 0 && i < earlier->crashes.count; i++) {
                LIST_ADD(arena, added->crashes, combine(earlier->crashes.at[i], second));
            }
        }
    }
    return phase;
}

Examined phases_after_recovery(Arena *arena, const Examined *examined)
{
    Examined phase = {0};

    EACH(observation, examined->observations) {
        Observation *added = add_without_crashes(arena, &phase, observation);

        EACH(crash, observation->crashes) {
            if (crash->promises[1]) {
                Crash *own = LIST_ADD(arena, added->crashes, *crash);

                own->promises[0] -= own->promises[0] != 0;
                own->promises[1]--;
                own->lacks_recovery = crash->intact == 0;
                own->intact -= crash->intact != 0;
            }
        }
    }
    return phase;
}
