#include "pipeline/explain.h"

#include "classifier/consequence.h"
#include "imagegen/cause.h"
#include "imagegen/image-text.h"
#include "pipeline/stages.h"
#include "pipeline/writes.h"
#include "report/explanation.h"
#include "tester/tally.h"
#include "tester/verdict.h"

/* For one finding. A guest that has to be replaced counts as so many examinations. */
#define MAX_EXAMINATIONS 200
#define COST_OF_A_BOOT 25

typedef struct {
    const Job *job;
    const Examiner *examiner;
    const json_t *examined;
    GHashTable *seen; /* an image's hash, space and checkpoints -> its observation */
    const json_t *finding;
    bool loosely; /* any finding of the same consequence will do */
    unsigned spent;
    GError *error;
} Inquiry;

/* A warning or an oops does, but not a line in which the file system merely complains. */
static bool ends_guest(const Profile *profile, const json_t *observation)
{
    const json_t *breach = observation_breach(observation, PROPERTY_KERNEL_CLEAN);

    return breach &&
           !(profile->kernel_complaint &&
             g_regex_match(profile->kernel_complaint, json_text(breach, "found"), 0, NULL));
}

static json_t *observe(Inquiry *inquiry, const Image *image)
{
    Hash key = image_hash(image);
    g_auto(Examination) examination = {NULL};

    key.low64 += image_checkpoints(image);
    key.high64 += image->space->id;
    json_t *observation = g_hash_table_lookup(inquiry->seen, &key);
    if (observation || inquiry->error || inquiry->spent >= MAX_EXAMINATIONS ||
        !examine_anywhere(inquiry->examiner, image, false, &examination, &inquiry->error)) {
        return observation;
    }
    inquiry->spent += examination.timed_out ? MAX_EXAMINATIONS / 2
                      : ends_guest(inquiry->job->profile, examination.observation) ? COST_OF_A_BOOT
                                                                                   : 1;
    g_hash_table_insert(inquiry->seen, g_memdup2(&key, sizeof key),
                        json_incref(examination.observation));
    return examination.observation;
}

/* The references come without their crashes, so that only the image itself is judged. */
static json_t *reference(const json_t *examined, const char *role)
{
    json_t *copy = json_copy(json_array_get(json_object_get(examined, "observations"),
                                            (size_t)json_int(examined, role)));

    json_object_del(copy, "crashes");
    return copy;
}

static char *symptom_of(const json_t *finding)
{
    const char *property = json_text(finding, "property");
    bool of_the_state = g_str_equal(property, properties[PROPERTY_ATOMIC].name) ||
                        g_str_equal(property, properties[PROPERTY_SINGLE_FINAL_STATE].name);

    return g_strjoin(" ", property, json_text(finding, "path"),
                     json_text(finding, of_the_state ? "state" : "found"), NULL);
}

static bool shows_finding(const Inquiry *inquiry, const json_t *suspects, const json_t *observation)
{
    const char *said = strstr(json_text(inquiry->finding, "found"), ": ");
    const json_t *logs = json_object_get(observation, "logs");
    g_autofree char *line = g_strconcat(json_text(inquiry->finding, "path"), ": ",
                                        json_text(inquiry->finding, "found"), NULL);
    /* A finding quotes the first complaint of fsck or of the dump, and another may come before it.
     */
    bool alike = inquiry->loosely || strstr(json_text(logs, STEP_DUMP), line) ||
                 (said && strstr(json_text(logs, STEP_FSCK), said + 2));
    g_autofree char *wanted = symptom_of(inquiry->finding);
    const json_t *suspect;
    size_t index;

    json_array_foreach(suspects, index, suspect) {
        g_autofree char *symptom = symptom_of(suspect);

        if (g_str_equal(symptom, wanted)) {
            return true;
        }
    }
    return alike && consequence_find(suspects, consequence_of(inquiry->finding));
}

static Tried try_image(const Image *image, void *data)
{
    Inquiry *inquiry = data;
    json_t *observation = observe(inquiry, image);
    g_autoptr(Tally) tally = tally_new();

    if (!observation) {
        return TRIED_NO_MORE;
    }
    tally_count(tally, tally_observe(tally, observation, 0), image, 0);
    g_autoptr(json_t) alone =
        json_pack("{si si so}", "before", 1, "after", 2, "observations", tally_list(tally, false));
    json_array_append_new(json_object_get(alone, "observations"),
                          reference(inquiry->examined, "before"));
    json_array_append_new(json_object_get(alone, "observations"),
                          reference(inquiry->examined, "after"));
    g_autoptr(json_t) classified = job_classify(inquiry->job, alone, &inquiry->error);
    return !classified ? TRIED_NO_MORE
           : shows_finding(inquiry, json_object_get(classified, "suspects"), observation)
               ? TRIED_FAILS
               : TRIED_PASSES;
}

/* Whether the units of a write, from its unit @first on, are @count in all. */
static bool is_whole(const Space *space, uint32_t first, size_t count)
{
    return space_unit(space, first)->piece == 0 &&
           (first + count == space->units->len ||
            space_unit(space, first + (uint32_t)count)->piece == 0) &&
           space_unit(space, first + (uint32_t)count - 1)->piece == count - 1;
}

/* A torn write lists its "pieces". Under --torn BYTES each does, and may be "whole" all the same.
 */
static json_t *describe_units(const Opened *opened, const Profile *profile, const Space *space,
                              const GArray *units)
{
    g_autoptr(GArray) commands = g_array_new(FALSE, FALSE, sizeof(uint32_t));
    g_autoptr(json_t) pieces = json_array();

    for (unsigned i = 0; i < units->len; i++) {
        const Unit *unit = space_unit(space, g_array_index(units, uint32_t, i));

        if (!commands->len ||
            g_array_index(commands, uint32_t, commands->len - 1) != unit->command) {
            g_array_append_vals(commands, &unit->command, 1);
            json_array_append_new(pieces, json_array());
        }
        json_array_append_new(json_array_get(pieces, commands->len - 1), json_integer(unit->piece));
    }
    json_t *writes = writes_describe(opened, profile, commands);
    for (size_t i = 0, at = 0; i < commands->len; i++) {
        size_t count = json_array_size(json_array_get(pieces, i));
        bool whole = is_whole(space, g_array_index(units, uint32_t, at), count);

        if (!whole || opened->space->options.torn) {
            json_object_update_new(
                json_array_get(writes, i),
                json_pack("{sO sb}", "pieces", json_array_get(pieces, i), "whole", whole));
        }
        at += count;
    }
    return writes;
}

static json_t *describe_cause(const Opened *opened, const Profile *profile, const Cause *cause,
                              uint32_t instant)
{
    const Space *space = cause->only_kept->space;
    const Trace *trace = opened->trace;
    uint32_t passed = trace_promises_by(trace, instant);
    g_autofree char *all_but_lost = image_to_text(cause->all_but_lost);
    g_autofree char *only_kept = image_to_text(cause->only_kept);
    json_t *explanation = json_pack(
        "{so so ss ss sb so*}", "lost", describe_units(opened, profile, space, cause->lost), "kept",
        describe_units(opened, profile, space, cause->kept), "all_but_lost", all_but_lost,
        "only_kept", only_kept, "minimal", cause->minimal, "after_line",
        passed ? json_integer(g_array_index(trace->events, TraceEvent,
                                            g_array_index(trace->promises, uint32_t, passed - 1))
                                  .value)
               : NULL);
    g_autofree char *text =
        explanation_text(explanation, opened->space->options.model->caveat != NULL);

    json_object_set_new(explanation, "text", json_string(text));
    return explanation;
}

static json_t *explain_one(Inquiry *inquiry, const Opened *opened, const Image *image,
                           uint32_t instant)
{
    g_auto(Cause) cause = {NULL};

    /* What a kernel or an fsck says may differ from one time to the next, as by an address. */
    for (int loosely = 0; loosely < 2 && !inquiry->error; loosely++) {
        inquiry->loosely = loosely;
        if (cause_find(&cause, image, instant, try_image, inquiry)) {
            return describe_cause(opened, inquiry->job->profile, &cause, instant);
        }
    }
    return json_pack(
        "{sb ss}", "minimal", false, "text",
        "it needs writes to one place to land out of their order, or it did not show again");
}

static char *finding_key(const json_t *finding)
{
    const json_t *crash = json_object_get(finding, "crash");

    g_autofree char *symptom = symptom_of(finding);

    return g_strdup_printf("%s at %d of %s", symptom, (int)json_int(crash, "latest"),
                           json_text(crash, "writes"));
}

bool explain_findings(const Job *job, const Examiner *examiner, const Opened *opened,
                      const json_t *findings, json_t *examined, GError **error)
{
    g_autoptr(GHashTable) seen = hash_table_new((GDestroyNotify)json_decref);
    json_t *explanations = json_object();
    const json_t *finding;
    size_t index;

    json_object_set_new(examined, "explanations", explanations);
    json_array_foreach(findings, index, finding) {
        Inquiry inquiry = {job, examiner, examined, seen, finding, false, 0, NULL};
        uint32_t instant = (uint32_t)json_int(json_object_get(finding, "crash"), "latest");
        g_autofree char *key = finding_key(finding);
        g_autoptr(Image) image =
            json_object_get(explanations, key)
                ? NULL
                : plan_crash_image(opened, json_object_get(finding, "crash"), &inquiry.error);

        if (image) {
            json_object_set_new(explanations, key, explain_one(&inquiry, opened, image, instant));
        }
        if (inquiry.error) {
            g_propagate_error(error, inquiry.error);
            return false;
        }
    }
    return true;
}

void explain_attach(json_t *findings, const json_t *examined)
{
    json_t *finding;
    size_t index;

    json_array_foreach(findings, index, finding) {
        g_autofree char *key = finding_key(finding);

        json_object_set(finding, "explanation",
                        json_object_get(json_object_get(examined, "explanations"), key));
    }
}
