/* SPDX-License-Identifier: GPL-2.0-or-later */
#include "classifier/docket.h"

#define MAX_BREACHES_PER_STATE 8

G_STATIC_ASSERT(CONSEQUENCE_COUNT <= 64);

void docket_turn_to(Docket *docket, State *state, double images)
{
    docket->state = state;
    docket->images = images;
    docket->counted = (Texts){0};
    docket->told = 0;
}

static void count_waived(Docket *docket, const Waiver *waiver)
{
    Arena *arena = docket->arena;

    if (texts_add_new(arena, &docket->counted, waiver->note)) {
        waived_add(arena, &docket->result->waived,
                   (Waived){arena_printf(arena, "on %s, %s", docket->evidence->profile->name,
                                         waiver->note),
                            waiver->by_design, .images = MAX(docket->images, 1)});
    }
}

static void add_lead(Docket *docket, const Breach *breach, const Crash *crash, bool known)
{
    Lead lead = {breach->signature, .known = known, breach->path,
                 breach->signature.facts & FACT(CRASHES) ? 0 : crash->promises[0]};

    if (!leads_cover(docket->result->leads, &lead)) {
        Finding finding = breach_describe(docket->arena, breach);

        lead.message = finding_message(docket->arena, &finding);
        leads_add(docket->arena, &docket->result->leads, lead);
    }
}

static void add_suspect(Docket *docket, const Breach *breach, const Crash *crash, bool is_early)
{
    if (is_early || !(docket->told >> breach->consequence & 1)) {
        Findings *list = is_early ? &docket->result->suspects : &docket->further;
        Finding *suspect = LIST_ADD(docket->arena, *list, breach_describe(docket->arena, breach));

        suspect->state = docket->state ? docket->state->id : "";
        suspect->crash = *crash;
        docket->told |= 1ULL << breach->consequence;
    }
}

bool docket_enter(Docket *docket, Breaches breaches, const Crash *crash, bool count)
{
    int room = docket->told >> DURABLE_MISSING ? 0 : MAX_BREACHES_PER_STATE;
    bool any = false;

    EACH(breach, breaches) {
        const Waiver *waiver = docket->evidence->strict ? NULL : breach->waiver;
        Property property = consequence_property(breach->consequence);

        any |= waiver != NULL;
        if (!waiver || waiver_admits_loss(waiver)) {
            docket->result->properties.broken |= PROPERTY_BIT(property);
            if (docket->state) {
                docket->state->broken |= PROPERTY_BIT(property);
            }
        }
        if (count && !(waiver && waiver->by_design)) {
            add_lead(docket, breach, crash, waiver);
        }
        if (count && waiver) {
            count_waived(docket, waiver);
        } else if (count) {
            add_suspect(docket, breach, crash, property != PROPERTY_DURABLE || room-- > 0);
        }
    }
    return any;
}
