/* SPDX-License-Identifier: GPL-2.0-or-later */
#include "explainer/explain.h"

#include "common/text.h"
#include "explainer/wording.h"
#include "explainer/writes.h"
#include "imagegen/cause.h"
#include "imagegen/image-text.h"
#include "imagegen/tearing.h"
#include "tester/tally.h"

/* For one finding. A guest that has to be replaced, or an xfstest, counts as so many examinations.
 */
#define MAX_EXAMINATIONS 200
#define COST_OF_A_BOOT 25

typedef struct {
    Arena *arena;
    const Examiner *examiner;
    const Evidence *evidence;
    const Examined *examined;
    GHashTable *seen; /* an image's hash, space and checkpoints -> its Examination */
    const Finding *finding;
    bool loosely; /* any finding of the same consequence will do */
    unsigned spent;
    GError *error;
} Inquiry;

/* A warning or an oops does, but not a line in which the file system merely complains. */
static bool ends_guest(const Profile *profile, const Observation *observation)
{
    const Complaint *complaint = observation->broken.of[PROPERTY_KERNEL_CLEAN];

    return complaint && !(profile->kernel_complaint &&
                          g_regex_match(profile->kernel_complaint, complaint->found, 0, NULL));
}

static void examination_free(gpointer examination)
{
    examination_clear(examination);
    g_free(examination);
}

static const Examination *observe(Inquiry *inquiry, const Image *image)
{
    Hash key = image_hash(image);

    key.low64 += image_checkpoints(image);
    key.high64 += image->space->id;
    Examination *made = g_hash_table_lookup(inquiry->seen, &key);
    if (made || inquiry->error || inquiry->spent >= MAX_EXAMINATIONS) {
        return inquiry->error ? NULL : made;
    }
    g_hash_table_insert(inquiry->seen, g_memdup2(&key, sizeof key), made = g_new0(Examination, 1));
    if (!examine_anywhere(inquiry->examiner, image, false, made, &inquiry->error)) {
        return NULL;
    }
    inquiry->spent += made->timed_out ? MAX_EXAMINATIONS / 2
                      : made->replayed || ends_guest(inquiry->examiner->profile, &made->observation)
                          ? COST_OF_A_BOOT
                          : 1;
    return made;
}

static char *symptom_of(const Finding *finding)
{
    return g_strjoin(" ", property_names[finding->property], finding->path,
                     PROPERTY_BIT(finding->property) & PROPERTIES_OF_REFERENCES ? finding->state
                                                                                : finding->found,
                     NULL);
}

static bool shows_finding(const Inquiry *inquiry, Findings suspects, const Logs *logs)
{
    const Finding *finding = inquiry->finding;
    const char *said = strstr(finding->found, ": ");
    g_autofree char *line = g_strconcat(finding->path, ": ", finding->found, NULL);
    /* A finding quotes the first complaint of fsck or of the dump, which may come later now. */
    bool alike = inquiry->loosely || strstr(or_empty(logs->of[STEP_DUMP]), line) ||
                 (said && strstr(or_empty(logs->of[STEP_FSCK]), said + 2));
    g_autofree char *wanted = symptom_of(finding);

    EACH(suspect, suspects) {
        g_autofree char *symptom = symptom_of(suspect);

        if (g_str_equal(symptom, wanted)) {
            return true;
        }
    }
    return alike && findings_with(suspects, finding->consequence);
}

/* The references come without their crashes, so that only the image itself is judged. */
static Tried try_image(const Image *image, void *data)
{
    Inquiry *inquiry = data;
    const Examination *examination = observe(inquiry, image);
    const Observation *observation = examination ? &examination->observation : NULL,
                      *all = inquiry->examined->observations.at;
    g_autoptr(Arena) scratch = arena_new();
    Tally *tally = tally_new(scratch);

    if (!observation) {
        return TRIED_NO_MORE;
    }
    tally_count(tally_observe(tally, &(Examination){.observation = *observation}, 0), image,
                loader_telling_uses(&inquiry->examiner->loader, examination->uses), 0);
    Examined alone = {.observations = tally_list(tally),
                      .has_references = inquiry->examined->has_references,
                      .before = 1,
                      .after = 2};
    LIST_ADD(scratch, alone.observations, all[inquiry->examined->before])->crashes.count = 0;
    LIST_ADD(scratch, alone.observations, all[inquiry->examined->after])->crashes.count = 0;
    return shows_finding(inquiry, classify(scratch, inquiry->evidence, &alone).suspects,
                         &observation->logs)
               ? TRIED_FAILS
               : TRIED_PASSES;
}

/* A torn write lists its pieces. Under --torn BYTES each does, and may be whole all the same. */
static Writes describe_units(const Inquiry *inquiry, const Space *space, const GArray *units)
{
    const Loader *loader = &inquiry->examiner->loader;
    Writes writes = {0};
    Write *last = NULL;

    for (unsigned i = 0; i < units->len; i++) {
        const Unit *unit = space_unit(space, g_array_index(units, uint32_t, i));
        const uint32_t *first = &g_array_index(space->first_units, uint32_t, unit->write_id - 1);

        last = last && last->id == unit->write_id
                   ? last
                   : LIST_ADD(inquiry->arena, writes, write_describe(space, unit));
        LIST_ADD(inquiry->arena, last->pieces, unit->piece);
        last->whole = last->pieces.count == first[1] - first[0];
        last->in_pieces = !last->whole || loader->space->options.torn.size;
    }
    writes_name(inquiry->arena, writes, loader->space, loader->base, inquiry->examiner->profile);
    return writes;
}

/* It is about the medium of the first lost write. */
static char *put_in_words(const Explanation *explanation, const Cause *cause)
{
    const Space *space = cause->only_kept->space;
    const Unit *lost =
        cause->lost->len ? space_unit(space, g_array_index(cause->lost, uint32_t, 0)) : NULL;
    const Command *write = lost ? trace_command(space->trace, lost->command) : NULL;

    if (!write || !medium_is_flash(write->medium)) {
        return explanation_text(explanation, write ? write->medium : MEDIUM_NVME,
                                space->options.model->caveat != NULL);
    }
    uint32_t end = g_array_index(space->first_units, uint32_t, lost->write_id);
    bool has_noise =
        cause->kept->len && (write->opcode == FLASH_ERASE ||
                             g_array_index(cause->kept, uint32_t, cause->kept->len - 1) + 2 == end);

    return explanation_of_interruption(explanation->lost.at, cause->kept->len,
                                       write->medium == MEDIUM_NAND && has_noise);
}

static Explanation describe_cause(const Inquiry *inquiry, const Cause *cause)
{
    const Space *space = cause->only_kept->space;
    const Trace *trace = space->trace;
    uint32_t passed = trace_promises_by(trace, inquiry->finding->crash.latest);
    Explanation explanation = {
        .minimal = cause->minimal,
        .has_cause = true,
        .lost = describe_units(inquiry, space, cause->lost),
        .kept = describe_units(inquiry, space, cause->kept),
        .all_but_lost = arena_take(inquiry->arena, image_to_text(cause->all_but_lost)),
        .only_kept = arena_take(inquiry->arena, image_to_text(cause->only_kept)),
        .after_line = passed ? g_array_index(trace->events, TraceEvent,
                                             g_array_index(trace->promises, uint32_t, passed - 1))
                                   .value
                             : 0,
    };

    explanation.text = arena_take(inquiry->arena, put_in_words(&explanation, cause));
    return explanation;
}

static Explanation explain_one(Inquiry *inquiry)
{
    const Crash *crash = &inquiry->finding->crash;
    g_autoptr(Image) image = tearing_image_from_text(inquiry->examiner->loader.space, crash->writes,
                                                     crash->latest, &inquiry->error);
    g_auto(Cause) cause = {NULL};

    /* What a kernel or an fsck says may differ from one time to the next, as by an address. */
    for (int loosely = 0; loosely < 2 && !inquiry->error; loosely++) {
        inquiry->loosely = loosely;
        if (cause_find(&cause, image, crash->latest, try_image, inquiry)) {
            return describe_cause(inquiry, &cause);
        }
    }
    return (Explanation){
        .text =
            "it needs writes to one place to land out of their order, or it did not show again"};
}

static char *finding_key(const Finding *finding)
{
    g_autofree char *symptom = symptom_of(finding);

    return g_strdup_printf("%s at %u of %s", symptom, finding->crash.latest, finding->crash.writes);
}

static const Explanation *explanation_of(const Finding *finding, const Examined *examined)
{
    g_autofree char *key = finding_key(finding);

    EACH(explained, examined->explanations) {
        if (g_str_equal(explained->finding, key)) {
            return &explained->explanation;
        }
    }
    return NULL;
}

bool explain_findings(Arena *arena, const Examiner *examiner, const Evidence *evidence,
                      Findings findings, Examined *examined, GError **error)
{
    g_autoptr(GHashTable) seen = hash_table_new(examination_free);

    EACH(finding, findings) {
        Inquiry inquiry = {arena, examiner, evidence, examined, seen, .finding = finding};

        if (*finding->state && !explanation_of(finding, examined)) {
            LIST_ADD(arena, examined->explanations,
                     {arena_take(arena, finding_key(finding)), explain_one(&inquiry)});
        }
        if (inquiry.error) {
            g_propagate_error(error, inquiry.error);
            return false;
        }
    }
    return true;
}

void explain_attach(Findings findings, const Examined *examined)
{
    EACH(finding, findings) {
        finding->explanation = explanation_of(finding, examined);
    }
}
