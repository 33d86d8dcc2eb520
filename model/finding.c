/* SPDX-License-Identifier: GPL-2.0-or-later */
#include "model/finding.h"

/* Of one consequence. */
#define MAX_LEADS 32

const char *const step_names[] = {"prepare", "repair",     "mount",   "dump", "outcome",
                                  "check",   "writecheck", "unmount", "fsck", "empty",
                                  "host",    "kernel",     NULL};

Finding *findings_with(Findings findings, Consequence consequence)
{
    EACH(finding, findings) {
        if (finding->consequence == consequence) {
            return finding;
        }
    }
    return NULL;
}

const char *finding_shown_path(const Finding *finding)
{
    return finding->path[0] && finding->path[1] ? finding->path + 1 : ".";
}

const char *consequence_short_name(Consequence consequence)
{
    const char *name = consequence_names[consequence], *slash = strchr(name, '/');

    return slash ? slash + 1 : name;
}

const char *finding_message(Arena *arena, const Finding *finding)
{
    const char *found = finding->found, *expected = finding->expected;
    const char *shown = finding_shown_path(finding);
    size_t label = strcspn(found, " ") + 1;

    if (!finding->promise) {
        return g_str_equal(shown, ".") ? found : arena_printf(arena, "%s: %s", shown, found);
    }
    expected += found[label - 1] && strncmp(found, expected, label) == 0 ? label : 0;
    return arena_printf(arena, "%s: %s, expected %s (%s)", shown, found, expected,
                        finding->promise);
}

bool leads_cover(Leads leads, const Lead *lead)
{
    unsigned alike = 0;

    EACH(other, leads) {
        if (other->known == lead->known &&
            other->signature.consequence == lead->signature.consequence &&
            (++alike == MAX_LEADS || signature_covers(&other->signature, &lead->signature))) {
            return true;
        }
    }
    return false;
}

void leads_add(Arena *arena, Leads *leads, Lead lead)
{
    Leads rest = {0};

    if (leads_cover(*leads, &lead)) {
        return;
    }
    EACH(other, *leads) {
        if (!leads_cover((Leads){&lead, 1}, other)) {
            LIST_ADD(arena, rest, *other);
        }
    }
    lead.message = arena_text(arena, lead.message);
    lead.path = arena_text(arena, lead.path);
    LIST_ADD(arena, rest, lead);
    *leads = rest;
}
