/* SPDX-License-Identifier: GPL-2.0-or-later */
#include "classifier/findings.h"

/* For each property. Each state costs a boot. */
#define MAX_CONFIRMED_STATES 4
#define MAX_TRIED_STATES 24

/* Beyond those, a kind of damage that no finding has yet gets so many tries. */
#define MAX_TRIES_PER_KIND 4

/* Every consequence gets its tries, but only so many different complaints of one. */
#define MAX_COMPLAINTS 16

typedef struct {
    Arena *arena;
    Confirmations confirmations;
    Sorted sorted;
} Sorting;

/* Texts, each with a number. */
typedef GHashTable Counter;

static Counter *counter_new(Arena *arena)
{
    return ARENA_KEEP(arena, g_hash_table_new(g_str_hash, g_str_equal), g_hash_table_unref);
}

#define IS_CRASH(item, crash) \
    ((item)->latest == (crash).latest && g_str_equal((item)->writes, (crash).writes))

/* Returns the line that is like the suspect's. Failing that the first, since a kernel's may vary.
 */
static const char *same_words(const Complaint *complaint, const Finding *suspect)
{
    g_autofree char *wanted = complaint_normalised(suspect->found);

    for (size_t i = 0; i <= complaint->more.count; i++) {
        const char *line = i ? complaint->more.at[i - 1] : complaint->found;
        g_autofree char *words = complaint_normalised(line);

        if (g_str_equal(words, wanted)) {
            return line;
        }
    }
    return complaint->found;
}

/* What an image breaks by itself need only be broken again. The rest depends on its tree. */
static bool confirms(const Confirmation *confirmation, const Finding *suspect)
{
    Property property = suspect->property;
    bool of_the_tree = !*suspect->state || property == PROPERTY_DURABLE ||
                       property == PROPERTY_ATOMIC || property == PROPERTY_SINGLE_FINAL_STATE ||
                       property == PROPERTY_METADATA_PREFIX || property == PROPERTY_WRITE_PREFIX;

    return of_the_tree ? g_str_equal(confirmation->state, suspect->state)
                       : confirmation->broken.of[property] != NULL;
}

static bool conclude(Sorting *sorting, Finding finding, const Confirmation *confirmation)
{
    const Complaint *complaint = confirmation->broken.of[finding.property];
    bool confirmed = confirms(confirmation, &finding);
    Findings *list = confirmed ? &sorting->sorted.findings : &sorting->sorted.unstable;

    if (confirmed && complaint) {
        finding.found = same_words(complaint, &finding);
        finding.path = finding.found == complaint->found ? complaint->path : "/";
    }
    finding.message = finding_message(sorting->arena, &finding);
    finding.logs = confirmation->logs;
    finding.fresh_state = confirmed ? NULL : confirmation->state;
    LIST_ADD(sorting->arena, *list, finding);
    return confirmed;
}

/* Returns true if the suspect is confirmed, or may yet be. */
static bool sort_suspect(Sorting *sorting, const Finding *suspect)
{
    if (!*suspect->state) { /* the tracer has had a fresh guest show it */
        return conclude(sorting, *suspect, &(Confirmation){.state = ""});
    }
    EACH(confirmation, sorting->confirmations) {
        if (IS_CRASH(confirmation, suspect->crash)) {
            return conclude(sorting, *suspect, confirmation);
        }
    }
    EACH(wanted, sorting->sorted.wanted) {
        if (IS_CRASH(wanted, suspect->crash)) {
            return true;
        }
    }
    return LIST_ADD(sorting->arena, sorting->sorted.wanted, suspect->crash);
}

char *findings_kind(const Finding *suspect)
{
    g_autofree char *words =
        complaint_normalised(suspect->property == PROPERTY_DURABLE ? "" : suspect->found);

    return g_strconcat(consequence_names[suspect->consequence], " ", words, NULL);
}

static void sort_property(Sorting *sorting, Findings suspects, Property property)
{
    g_autoptr(Arena) scratch = arena_new();
    Counter *tried = counter_new(scratch), *confirmed = counter_new(scratch); /* states */
    Counter *said = counter_new(scratch);  /* what the findings so far say */
    Counter *tries = counter_new(scratch); /* of each kind; the maximum once it is reported */
    Counter *left = counter_new(scratch);  /* the kinds that had none */

    EACH(suspect, suspects) {
        if (suspect->property != property) {
            continue;
        }
        char *state = (char *)suspect->state, *kind = arena_take(scratch, findings_kind(suspect));
        char *saying = arena_printf(scratch, "%s\n%s\n%s\n%s", suspect->path, suspect->expected,
                                    suspect->found, property == PROPERTY_ATOMIC ? state : "");
        unsigned count = GPOINTER_TO_UINT(g_hash_table_lookup(tries, kind));
        bool has_room = g_hash_table_contains(tried, state) ||
                        (g_hash_table_size(confirmed) < MAX_CONFIRMED_STATES &&
                         g_hash_table_size(tried) < MAX_TRIED_STATES);

        if (g_hash_table_contains(said, saying) || (!has_room && count >= MAX_TRIES_PER_KIND)) {
            continue;
        }
        if (!has_room && !count && property != PROPERTY_DURABLE &&
            g_hash_table_size(tries) >= MAX_COMPLAINTS) {
            sorting->sorted.left += g_hash_table_add(left, kind);
            continue;
        }
        bool holds = sort_suspect(sorting, suspect);
        g_hash_table_add(tried, state);
        g_hash_table_insert(tries, kind, GUINT_TO_POINTER(holds ? MAX_TRIES_PER_KIND : count + 1));
        if (holds) {
            g_hash_table_add(confirmed, state);
            g_hash_table_add(said, saying);
        }
    }
}

Sorted findings_sort_out(Arena *arena, Findings suspects, Confirmations confirmations)
{
    Sorting sorting = {arena, .confirmations = confirmations};

    for (Property property = 0; property < PROPERTY_COUNT; property++) {
        sort_property(&sorting, suspects, property);
    }
    return sorting.sorted;
}
