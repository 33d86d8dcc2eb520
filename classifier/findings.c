#include "classifier/findings.h"

#include "classifier/consequence.h"
#include "tester/observation.h"

/* For each property. Each state costs a boot. */
#define MAX_CONFIRMED_STATES 4
#define MAX_TRIED_STATES 24

/* Beyond those, a kind of damage that no finding has yet gets so many tries. */
#define MAX_TRIES_PER_KIND 4

/* Every consequence gets its tries, but only so many different complaints of one. */
#define MAX_COMPLAINTS 16

typedef struct {
    const json_t *confirmations;
    json_t *findings, *unstable, *wanted;
    json_t *said; /* what the findings so far say */
    json_t *left; /* the kinds that had no try */
} Sorting;

static bool is_same_crash(const json_t *a, const json_t *b)
{
    return g_str_equal(json_text(a, "writes"), json_text(b, "writes")) &&
           json_int(a, "latest") == json_int(b, "latest");
}

static json_t *find_crash(const json_t *list, const json_t *crash)
{
    json_t *item;
    size_t index;

    json_array_foreach(list, index, item) {
        if (is_same_crash(item, crash)) {
            return item;
        }
    }
    return NULL;
}

json_t *findings_message(const json_t *finding)
{
    const char *path = json_text(finding, "path"), *found = json_text(finding, "found"),
               *expected = json_text(finding, "expected");
    const char *shown = path[0] && path[1] ? path + 1 : ".";
    size_t label = strcspn(found, " ") + 1;

    if (!json_object_get(finding, "promise")) {
        return g_str_equal(shown, ".") ? json_string(found) : json_sprintf("%s: %s", shown, found);
    }
    expected += found[label - 1] && strncmp(found, expected, label) == 0 ? label : 0;
    return json_sprintf("%s: %s, expected %s (%s)", shown, found, expected,
                        json_text(finding, "promise"));
}

/* What an image breaks by itself need only be broken again. The rest depends on its tree. */
static bool confirms(const json_t *confirmation, const json_t *suspect, Property property)
{
    bool of_the_tree = property == PROPERTY_DURABLE || property == PROPERTY_ATOMIC ||
                       property == PROPERTY_SINGLE_FINAL_STATE ||
                       property == PROPERTY_METADATA_PREFIX || property == PROPERTY_WRITE_PREFIX;

    return of_the_tree ? g_str_equal(json_text(confirmation, "state"), json_text(suspect, "state"))
                       : observation_breach(confirmation, property) != NULL;
}

/* Returns true if the suspect is confirmed, or may yet be. */
static bool sort_suspect(const Sorting *sorting, json_t *suspect, Property property)
{
    json_t *crash = json_object_get(suspect, "crash");
    json_t *confirmation = find_crash(sorting->confirmations, crash);

    if (!confirmation) {
        if (!find_crash(sorting->wanted, crash)) {
            json_array_append(sorting->wanted, crash);
        }
        return true;
    }
    g_autoptr(json_t) finding = json_copy(suspect);
    bool confirmed = confirms(confirmation, suspect, property);
    if (confirmed && observation_breach(confirmation, property)) {
        json_object_update(finding, observation_breach(confirmation, property));
    }
    json_object_set_new(finding, "message", findings_message(finding));
    json_object_set(finding, "logs", json_object_get(confirmation, "logs"));
    if (!confirmed) {
        json_object_set(finding, "fresh_state", json_object_get(confirmation, "state"));
    }
    json_array_append(confirmed ? sorting->findings : sorting->unstable, finding);
    return confirmed;
}

/* Its consequence; and for what a program or the kernel said, its words without the numbers. */
static char *kind_of(const json_t *suspect, Property property)
{
    GString *kind = g_string_new(consequence_of(suspect));
    g_auto(GStrv) words =
        g_strsplit(property == PROPERTY_DURABLE ? "" : json_text(suspect, "found"), " ", -1);

    for (char **word = words; *word; word++) {
        if (!strpbrk(*word, "0123456789/'")) {
            g_string_append_printf(kind, " %s", *word);
        }
    }
    return g_string_free(kind, FALSE);
}

/* @tries has the count for each kind, which is the maximum once that is reported. */
static bool deserves_a_try(const Sorting *sorting, const json_t *tries, const char *kind,
                           Property property)
{
    if (property != PROPERTY_DURABLE && !json_object_get(tries, kind) &&
        json_object_size(tries) >= MAX_COMPLAINTS) {
        json_object_set_new(sorting->left, kind, json_true());
        return false;
    }
    return json_int(tries, kind) < MAX_TRIES_PER_KIND;
}

static void sort_property(const Sorting *sorting, const json_t *suspects, Property property)
{
    g_autoptr(json_t) tried = json_object();
    g_autoptr(json_t) confirmed = json_object();
    g_autoptr(json_t) tries = json_object();
    json_t *suspect;
    size_t index;

    json_array_foreach(suspects, index, suspect) {
        if (!g_str_equal(json_text(suspect, "property"), properties[property].name)) {
            continue;
        }
        const char *state = json_text(suspect, "state");
        bool has_room = json_object_size(confirmed) < MAX_CONFIRMED_STATES &&
                        json_object_size(tried) < MAX_TRIED_STATES;
        g_autofree char *kind = kind_of(suspect, property);
        g_autofree char *saying =
            g_strjoin("\n", properties[property].name, json_text(suspect, "path"),
                      json_text(suspect, "expected"), json_text(suspect, "found"),
                      property == PROPERTY_ATOMIC ? state : "", NULL);

        if (json_flag(sorting->said, saying) || !(has_room || json_flag(tried, state) ||
                                                  deserves_a_try(sorting, tries, kind, property))) {
            continue;
        }
        bool holds = sort_suspect(sorting, suspect, property);
        json_object_set_new(tried, state, json_true());
        json_object_set_new(tries, kind,
                            json_integer(holds ? MAX_TRIES_PER_KIND : json_int(tries, kind) + 1));
        if (holds) {
            json_object_set_new(confirmed, state, json_true());
            json_object_set_new(sorting->said, saying, json_true());
        }
    }
}

json_t *findings_sort_out(const json_t *suspects, const json_t *confirmations)
{
    g_autoptr(json_t) said = json_object();
    g_autoptr(json_t) left = json_object();
    Sorting sorting = {confirmations, json_array(), json_array(), json_array(), said, left};

    for (Property property = 0; property < PROPERTY_COUNT; property++) {
        sort_property(&sorting, suspects, property);
    }
    return json_pack("{so so so sI}", "findings", sorting.findings, "unstable", sorting.unstable,
                     "wanted", sorting.wanted, "left", (json_int_t)json_object_size(left));
}
