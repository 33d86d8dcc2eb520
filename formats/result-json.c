/* SPDX-License-Identifier: GPL-2.0-or-later */
/*
 * A result as JSON, format 1. docs/reference.md lists its keys; these are the parts.
 *
 * A finding:
 *
 * - property, consequence: what is broken, such as `durable` and `durable/size`
 * - path, expected, found, message: where and how, in parts and as a sentence
 * - signature, facts: what names its bug, and all that is known of it
 * - state, crash: the id of the state, and the crash that leads to it
 * - logs: what the fresh guest has logged
 * - promise, line: for `durable`, the sync that was broken, in words, and its line in the test
 * - program, call: who made that sync, if it is a program's own
 * - unsynced: stands in the place of a promise if there was none
 * - calls: for `check` and `atomic`, the workload's calls whose order matters
 * - timing, failure, earlier_cuts: for a finding in a branch: the timer that fired and the command
 *   that failed, in words, and the writes on the disk at each earlier power cut
 * - explanation: the writes that cause it
 *
 * An `explanation` has its `text`, and lists the writes that must be `lost` and those that must be
 * `kept`. It gives two images that show the finding, `all_but_lost` and `only_kept`, and says
 * whether the lists are `minimal`. A write in those lists has the keys `write`, `offset`,
 * `length`, `fua` and `line`. It may also have its `drive`, counted from 1, and say `what` it
 * holds, which of its `pieces` matter, and whether those are the `whole` of it.
 *
 * `plan.tearing` is `default`, `pieces` or `none`. Where a stored plan lacks it, `torn` is the
 * size of the pieces, or 0 for whole writes.
 *
 * An xfstest has no history. The record of its trace has the `outages`, which are what it
 * remembered at each cut, and its `verdict`.
 *
 * The record of an imported trace may have a `caveat`, and `partial` if the log covers only a part
 * of its run. The result repeats the caveat, and a partial one is not `exhaustive`.
 *
 * A count above 2^53 is a floating-point number.
 *
 * Each entry of a `tree` is a file or a directory. It has `path`, `type` (`dir`, `file`,
 * `symlink`, `fifo`, `socket`, `char`, `block`, `unknown`), `size`, `nlink`, `mode`, `uid`, `gid`,
 * `blocks`, `atime`, `mtime`, `ctime` and `xattrs`. Where they are set it has `flags` (names with
 * commas between), `project`, `extsize`, `cowextsize` and `nocompress`. A link has `target`, and a
 * device `device`. A file has `content`, a hash, and up to 256 bytes its `text`; `stale_at` is
 * where it shows the marker of free space. In any text from a guest, `\xNN` stands for NUL, for a
 * byte that is not UTF-8, and for a backslash before an x.
 *
 * A crash is one image, with the span of time in which a power cut can leave it. A state has one
 * for each run of checkpoints over which it can arise.
 *
 * - writes: The writes that are on the disk, in the order of landing, and numbered as `powercut
 *   show` does. In `1-9,12/0-3`, write 12 is torn and has its first four pieces.
 * - instants: The first and the last event at which it can arise.
 * - checkpoints: How many checkpoints had been passed at those two instants.
 * - promises: The same, counting programs' own syncs too.
 * - steps: How many calls that change a file had begun.
 * - final: Whether it can arise after the workload has ended.
 * - intact, reordered: How many promises have all their writes in it, and whether it has a write
 *   without an earlier one. Only writes that the examination used count.
 * - latest: What decides `$CHECKPOINT`.
 * - branch: If present, the other keys refer to the trace in that folder.
 *
 * The trace of a recovery has the first crash's image as its set-up, and a mark `y` where `resume`
 * begins. A finding with an empty `state` has no image, because it showed while the workload was
 * being traced.
 *
 * `observations.json` lists trees and crashes of the same form under `observations`, with all that
 * was said against each, waived or not. `before` and `after` are indexes into that list. The file
 * also has the fresh guests' `confirmations`, and the verdicts of the `branches`, which `classify`
 * does not judge again.
 */
#include "formats/model-shapes.h"

const Shape coverage_shape = {SHAPE_ENUM, sizeof(Coverage), .names = coverage_names};

static const char *const traced_names[] = {"qemu", "native", "both", NULL};
const Shape traced_shape = {SHAPE_ENUM, sizeof(Traced), .names = traced_names};

#define T TraceCounts
const Shape counts_shape = {STRUCT(PLAIN(writes), PLAIN(flushes), PLAIN(checkpoints),
                                   PLAIN(syncs, NEWER),
                                   MEMBER("hasty_flushes", hasty_flushes, LIST_OF(&u32_shape)))};

#undef T
#define T ImageCounts
const Shape images_shape = {STRUCT(MEMBER("distinct", distinct, &count_shape), PLAIN(examined),
                                   MEMBER("possible", possible, &count_shape, SPARSE),
                                   MEMBER("nominal", nominal, &count_shape, SPARSE),
                                   PLAIN(under_kvm, SPARSE), PLAIN(native, SPARSE))};

#undef T
#define T Tears
const Shape tears_shape = {STRUCT(PLAIN(size), MEMBER("guarantee", coverage, &coverage_shape),
                                  PLAIN(examined), PLAIN(writes), PLAIN(file_data),
                                  PLAIN(too_large), MEMBER("structure", structure, &coverage_shape),
                                  PLAIN(data_sampled))};

#undef T
#define T CoveredPart
#define PASS                                                                                 \
    MEMBER("guarantee", tears.coverage, &coverage_shape), NAMED("examined", tears.examined), \
        PLAIN(text)
static const Shape whole_shape = {STRUCT(PASS)},
                   torn_shape = {
                       STRUCT(NAMED("size", tears.size), PASS,
                              NAMED("writes", tears.writes, WHEN(by_blocks)),
                              MEMBER(NULL, tears, &tears_shape, INLINE, WHEN(by_blocks)))};

#undef T
#define T Covered
static const Shape covered_shape = {
    STRUCT(MEMBER("whole", whole, &whole_shape), MEMBER("torn", torn, &torn_shape))};

#undef T
#define T Write
static const Shape write_shape = {STRUCT(
    NAMED("write", id), PLAIN(offset), PLAIN(length), PLAIN(drive, SPARSE), PLAIN(fua), PLAIN(line),
    PLAIN(what, SPARSE), MEMBER("pieces", pieces, LIST_OF(&u32_shape), WHEN(in_pieces)),
    PLAIN(whole, NEWER, WHEN(in_pieces)), PLAIN(submitted, SPARSE), PLAIN(durable, SPARSE))};

#undef T
#define T Explanation
const Shape explanation_shape = {
    STRUCT(MEMBER("lost", lost, LIST_OF(&write_shape), WHEN(has_cause)),
           MEMBER("kept", kept, LIST_OF(&write_shape), WHEN(has_cause)),
           PLAIN(all_but_lost, WHEN(has_cause)), PLAIN(only_kept, WHEN(has_cause)), PLAIN(minimal),
           PLAIN(after_line, SPARSE), PLAIN(text))};

static json_t *encode_facts(const void *signature)
{
    g_autofree char *text = signature_text(signature, true);

    return shape_encode(&text_shape, &text, false);
}

static bool decode_facts(Reader *reader, const json_t *json, void *signature)
{
    return (json_is_string(json) && signature_parse(json_string_value(json), signature)) ||
           shape_refuse(reader, "a consequence and its facts");
}

static json_t *encode_signature(const void *signature)
{
    g_autofree char *text = signature_text(signature, false);

    return shape_encode(&text_shape, &text, false);
}

/* Where both stand, the facts come second, and take its place. */
const Shape signature_shape = {SHAPE_CUSTOM, sizeof(Signature), .encode = encode_signature,
                               .decode = decode_facts},
            facts_shape = {SHAPE_CUSTOM, sizeof(Signature), .encode = encode_facts,
                           .decode = decode_facts};

#undef T
#define T Lead
const Shape lead_shape = {STRUCT(MEMBER("signature", signature, &signature_shape),
                                 MEMBER("facts", signature, &facts_shape), PLAIN(message),
                                 PLAIN(known, SPARSE))};

#undef T
#define T Waived
const Shape waived_shape = {STRUCT(PLAIN(note), PLAIN(by_design, NEWER),
                                   MEMBER("images", images, &count_shape),
                                   PLAIN(workloads, SPARSE))};

static bool complete_finding(Reader *reader G_GNUC_UNUSED, const json_t *json, void *data)
{
    Finding *finding = data;

    if (!json_object_get(json, "consequence")) {
        finding->consequence = (Consequence)finding->property;
    }
    finding->signature.consequence = finding->consequence;
    return true;
}

#undef T
#define T Finding
static const Shape finding_shape = {
    STRUCT(MEMBER("property", property, ENUM_OF(property_names)),
           MEMBER("consequence", consequence, ENUM_OF(consequence_names), NEWER), PLAIN(state),
           PLAIN(path), PLAIN(expected), PLAIN(found), PLAIN(promise, SPARSE),
           PLAIN(program, SPARSE), PLAIN(call, SPARSE), PLAIN(line, SPARSE),
           PLAIN(unsynced, SPARSE), MEMBER("crash", crash, &crash_shape), PLAIN(message),
           MEMBER("signature", signature, &signature_shape, NEWER),
           MEMBER("facts", signature, &facts_shape, NEWER),
           MEMBER("logs", logs, &logs_shape, BULKY), PLAIN(fresh_state, SPARSE),
           PLAIN(calls, SPARSE), PLAIN(timing, SPARSE), PLAIN(failure, SPARSE),
           PLAIN(earlier_cuts, SPARSE),
           MEMBER("explanation", explanation, POINTER_TO(&explanation_shape), SPARSE)),
    .decode = complete_finding};

#undef T
#define T State
static const Shape state_shape = {STRUCT(
    PLAIN(id), MEMBER("role", role, ENUM_OF(role_names)), MEMBER("images", images, &count_shape),
    PLAIN(found_at), MEMBER("broken", broken, SET_OF(property_names)),
    MEMBER("diff", diff, &diff_shape, BULKY), MEMBER("tree", tree, &tree_shape, BULKY),
    MEMBER("crashes", crashes, LIST_OF(&crash_shape), BULKY),
    MEMBER("logs", logs, &logs_shape, BULKY))};

static json_t *encode_states(const void *states)
{
    return tree_list_encode(&state_shape, states);
}

static bool decode_states(Reader *reader, const json_t *json, void *states)
{
    return tree_list_decode(reader, &state_shape, json, states);
}

static const Shape states_shape = {SHAPE_CUSTOM, sizeof(States), .encode = encode_states,
                                   .decode = decode_states};

#undef T
#define T BranchCounts
static const Shape branch_counts_shape = {STRUCT(PLAIN(wanted), PLAIN(traced), PLAIN(exhausted),
                                                 PLAIN(examined),
                                                 MEMBER("images", images, &count_shape))};

#undef T
#define T Outcome
static const Shape outcome_shape = {
    STRUCT(PLAIN(outcome), PLAIN(allowed), PLAIN(seen), MEMBER("images", images, &count_shape))};

#undef T
#define T Branches
const Shape branches_shape = {
    STRUCT(MEMBER("failures", failures, &branch_counts_shape),
           MEMBER("recoveries", recoveries, &branch_counts_shape),
           MEMBER("broken", broken, SET_OF(property_names)),
           MEMBER("findings", findings, LIST_OF(&finding_shape)),
           MEMBER("unstable", unstable, LIST_OF(&finding_shape)),
           MEMBER("states", states, &states_shape, BULKY),
           MEMBER("timers", timers, &branch_counts_shape, NEWER),
           MEMBER("reorderings", reorderings, &branch_counts_shape, NEWER),
           MEMBER("outcomes", outcomes, LIST_OF(&outcome_shape), SPARSE), PLAIN(unjudged),
           MEMBER("waived", waived, LIST_OF(&waived_shape), SPARSE),
           MEMBER("signatures", leads, LIST_OF(&lead_shape), SPARSE), PLAIN(losses, SPARSE))};

static json_t *encode_verdicts(const void *data)
{
    const Verdicts *verdicts = data;
    json_t *json = json_object();

    for (int i = -1; (i = g_bit_nth_lsf(verdicts->judged | verdicts->broken, i)) >= 0;) {
        json_object_set_new(json, property_names[i],
                            json_boolean(!(verdicts->broken & PROPERTY_BIT(i))));
    }
    return json;
}

static bool decode_verdicts(Reader *reader, const json_t *json, void *data)
{
    Verdicts *verdicts = data;

    for (Property i = 0; i < PROPERTY_COUNT; i++) {
        const json_t *value = json_object_get(json, property_names[i]);
        bool holds = true;

        if (value && !shape_read(reader, property_names[i], &flag_shape, value, &holds)) {
            return false;
        }
        verdicts->judged |= value ? PROPERTY_BIT(i) : 0;
        verdicts->broken |= holds ? 0 : PROPERTY_BIT(i);
    }
    return json_is_object(json) || shape_refuse(reader, "an object");
}

static const Shape verdicts_shape = {SHAPE_CUSTOM, sizeof(Verdicts), .encode = encode_verdicts,
                                     .decode = decode_verdicts};

#undef T
#define T TimelineMark
static const Shape mark_shape = {STRUCT(PLAIN(at), PLAIN(line), PLAIN(number, NEWER))};

static bool number_marks(Reader *reader G_GNUC_UNUSED, const json_t *json, void *data)
{
    Timeline *timeline = data;

    for (uint32_t i = 0; i < timeline->checkpoints.count; i++) {
        if (!json_object_get(json_array_get(json_object_get(json, "checkpoints"), i), "number")) {
            timeline->checkpoints.at[i].number = i + 1;
        }
    }
    return true;
}

#undef T
#define T Timeline
static const Shape timeline_shape = {
    STRUCT(PLAIN(start), PLAIN(end), PLAIN(write_count),
           MEMBER("writes", writes, LIST_OF(&write_shape)),
           MEMBER("flushes", flushes, LIST_OF(&u32_shape)),
           MEMBER("checkpoints", checkpoints, LIST_OF(&mark_shape)), PLAIN(note, SPARSE)),
    .decode = number_marks};

#undef T
#define T Seconds
static const Shape seconds_shape = {
    STRUCT(PLAIN(total), PLAIN(examine), PLAIN(trace, NEWER),
           MEMBER("steps", steps, POINTER_TO(&step_seconds_shape), SPARSE))};

static bool complete_result(Reader *reader, const json_t *json, void *data)
{
    Result *result = data;

    if (!json_object_get(json, "coverage")) {
        result->covered = coverage_describe(reader->arena, result->coverage,
                                            result->images.examined, NULL, result->plan.torn);
    }
    return true;
}

#undef T
#define T Result
const Shape result_shape = {
    STRUCT(
        PLAIN(test), PLAIN(fs), MEMBER(NULL, kernel, &inline_kernel_shape, INLINE),
        NAMED("model", plan.model), NAMED("algorithm", plan.algorithm), NAMED("seed", plan.seed),
        MEMBER("status", status, ENUM_OF(status_names)), MEMBER("images", images, &images_shape),
        PLAIN(exhaustive), MEMBER("seconds", seconds, &seconds_shape),
        MEMBER("properties", properties, &verdicts_shape), MEMBER("states", states, &states_shape),
        MEMBER("findings", findings, LIST_OF(&finding_shape)), MEMBER("plan", plan, &plan_shape),
        PLAIN(job, SPARSE), MEMBER("guarantee", coverage, &coverage_shape, WHEN(judged)),
        MEMBER("coverage", covered, &covered_shape, NEWER, WHEN(judged)),
        MEMBER("trace", trace, &counts_shape, WHEN(judged)), PLAIN(caveat, SPARSE),
        PLAIN(medium, SPARSE), PLAIN(tools, SPARSE), PLAIN(recovered_by, SPARSE),
        PLAIN(command, SPARSE), PLAIN(accel, SPARSE),
        MEMBER("traced", traced, &traced_shape, NEWER, WHEN(judged)),
        MEMBER("native_only", native_only, LIST_OF(&lead_shape), SPARSE),
        MEMBER("timers", timers, POINTER_TO(&branch_counts_shape), SPARSE),
        MEMBER("reorderings", reorderings, POINTER_TO(&branch_counts_shape), SPARSE),
        PLAIN(losses, SPARSE), PLAIN(races, SPARSE), PLAIN(output, SPARSE),
        MEMBER("failures", failures, POINTER_TO(&branch_counts_shape), SPARSE),
        MEMBER("recoveries", recoveries, POINTER_TO(&branch_counts_shape), SPARSE),
        PLAIN(unjudged, NEWER, WHEN(judged)),
        MEMBER("waived", waived, LIST_OF(&waived_shape), SPARSE),
        MEMBER("signatures", leads, LIST_OF(&lead_shape), SPARSE),
        MEMBER("outcomes", outcomes, LIST_OF(&outcome_shape), SPARSE), PLAIN(before, WHEN(judged)),
        MEMBER("timeline", timeline, POINTER_TO(&timeline_shape), SPARSE),
        MEMBER("unstable", unstable, LIST_OF(&finding_shape), WHEN(judged)),
        MEMBER("exit", exit, &u32_shape), PLAIN(reason, SPARSE)),
    .decode = complete_result};
