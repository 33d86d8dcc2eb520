/* SPDX-License-Identifier: GPL-2.0-or-later */
/*
 * With `--json`, `campaign`, `findings`, `merge` and `compare` print `{"format": 1, "campaign":
 * {...}}`:
 *
 * - done, total, exact, complete, shard, shards: how far it is; the total may be an estimate
 * - targets: `fs`, `kernel`, the count of each status, `images`, `examined`, `under_kvm`,
 *   `native`, `native_only`, `accel`, `partly_covered` and `seconds`
 * - groups: `fs`, `kernel`, `skeleton`, `consequence`, `workloads`, `signature`, `facts`, all its
 *   `skeletons` and `signatures`, the reproducer's columns, whether it was `shrunk` to that, the
 *   `state` in which that shows it, its `race`, and a `status`: `new`, `known` or `unchanged`. One
 *   that an earlier campaign left open has that folder as `since`, and `unproven` says why if its
 *   reproducer could not be run
 * - gone: the baseline's other groups, and open ones whose reproducers pass: `fixed` or `not
 *   rerun`
 * - problems: the first 50 errors and unstable results
 * - kernel_names: its kernels as `--kernel` named them, also those with no result yet
 * - left_out, unjudged: what each profile cannot run: `fs`, `features`, `operations`, `partly`,
 *   and how many `workloads` remain; and what is not judged on it
 * - waived: as in a result, with the number of `workloads`
 * - searches: of a guided campaign, for each target: the workloads `kept`, the `blocks` run and,
 *   in one of version 0.2, the `shapes` of traces; with `--focus`, the `focus_bytes` and
 *   `focus_bytes_run`, and the functions `entered`, `missed` and `absent`
 * - unused_known, options, folder, exit: the lines that match nothing, and the rest
 */
#include "formats/documents.h"
#include "formats/model-shapes.h"

#define T LeftOut
static const Shape left_out_shape = {STRUCT(PLAIN(fs), MEMBER("workloads", workloads, &count_shape),
                                            PLAIN(features), PLAIN(operations), PLAIN(partly))};

#undef T
#define T StoredTarget
static const Shape stored_target_shape = {
    STRUCT(PLAIN(profile), MEMBER("kernel", kernel, &kernel_shape), PLAIN(digest))};

static bool complete_settings(Reader *reader, const json_t *json G_GNUC_UNUSED, void *data)
{
    CampaignSettings *settings = data;

    if (settings->has_timers && !OPTION_GIVEN(&settings->options, timers)) {
        settings->options.timers = default_options.timers;
    }
    g_string_append(reader->place, "shard");
    return settings->shard - 1 < settings->shards || shape_refuse(reader, "one of the shards");
}

#undef T
#define T CampaignSettings
const Shape settings_shape = {
    STRUCT(MEMBER("options", options, &options_shape), PLAIN(tests), PLAIN(tests_digest),
           PLAIN(base_digest), MEMBER("targets", targets, LIST_OF(&stored_target_shape)),
           PLAIN(shard), PLAIN(shards), MEMBER("workloads", workloads, &count_shape), PLAIN(exact),
           PLAIN(has_timers, NEWER),
           MEMBER("left_out", left_out, LIST_OF(POINTER_TO(&left_out_shape)), SPARSE)),
    .decode = complete_settings};

#undef T
#define T TargetId
const Shape target_id_shape = {
    STRUCT(NAMED("target", index), PLAIN(fs), MEMBER(NULL, kernel, &inline_kernel_shape, INLINE))};

#define TARGET MEMBER(NULL, target, &target_id_shape, INLINE)
#define CONSEQUENCE MEMBER("consequence", consequence, ENUM_OF(consequence_names))
#define STATUS MEMBER("status", status, ENUM_OF(workload_status_names))

#undef T
#define T WorkloadResult
const Shape workload_result_shape = {
    STRUCT(PLAIN(target), PLAIN(workload), PLAIN(ordinal), PLAIN(name), PLAIN(skeleton), STATUS,
           PLAIN(reason, SPARSE), MEMBER("images", images, &count_shape), PLAIN(seconds),
           PLAIN(examined), PLAIN(under_kvm), PLAIN(native), PLAIN(exhaustive),
           PLAIN(script, SPARSE), MEMBER("leads", leads, LIST_OF(&lead_shape)),
           MEMBER("waived", waived, LIST_OF(&waived_shape)))};

#undef T
#define T StatusCounts
const Shape status_counts_shape = {STRUCT(PLAIN(workloads), PLAIN(pass), PLAIN(fail), PLAIN(skip),
                                          PLAIN(error), PLAIN(unstable), PLAIN(seconds))};

#undef T
#define T TargetCount
const Shape target_count_shape = {
    STRUCT(TARGET, MEMBER(NULL, counts, &status_counts_shape, INLINE), PLAIN(images),
           PLAIN(examined, NEWER), PLAIN(under_kvm, NEWER), PLAIN(native, NEWER),
           PLAIN(native_only, NEWER), PLAIN(accel, SPARSE), PLAIN(partly_covered))};

#undef T
#define T SkeletonCount
const Shape skeleton_count_shape = {
    STRUCT(TARGET, PLAIN(skeleton), MEMBER(NULL, counts, &status_counts_shape, INLINE))};

static bool complete_group(Reader *reader G_GNUC_UNUSED, const json_t *json G_GNUC_UNUSED,
                           void *data)
{
    Group *group = data;

    group->facts.consequence = group->signature.consequence = group->consequence;
    return true;
}

#undef T
#define T Group
const Shape group_shape = {
    STRUCT(TARGET, PLAIN(skeleton), CONSEQUENCE, PLAIN(workloads), PLAIN(workload), PLAIN(name),
           PLAIN(steps, SPARSE), PLAIN(message), PLAIN(script, SPARSE), PLAIN(reproducer, SPARSE),
           PLAIN(verified, NEWER), PLAIN(file, SPARSE), PLAIN(command, SPARSE),
           PLAIN(state, SPARSE), PLAIN(race, SPARSE),
           MEMBER("status", status, ENUM_OF(group_status_names), NEWER), PLAIN(note, SPARSE),
           PLAIN(since, SPARSE), PLAIN(unproven, SPARSE), PLAIN(ordinal, NEWER),
           MEMBER("facts", facts, &facts_shape, NEWER),
           MEMBER("signature", signature, &signature_shape, NEWER), PLAIN(members, SPARSE),
           PLAIN(skeletons, SPARSE), PLAIN(signatures, SPARSE), PLAIN(shrunk, NEWER)),
    .decode = complete_group};

#undef T
#define T OpenFinding
const Shape open_finding_shape = {STRUCT(PLAIN(id), MEMBER("group", group, &group_shape),
                                         PLAIN(profile),
                                         MEMBER("options", options, &options_shape))};

#undef T
#define T Problem
const Shape problem_shape = {STRUCT(TARGET, PLAIN(workload), PLAIN(name), STATUS,
                                    PLAIN(reason, SPARSE), PLAIN(script, SPARSE))};

static json_t *encode_result(const void *result)
{
    return shape_encode(&result_shape, result, false);
}

/* Of a reproducer that could not be run, version 0.2 stored only the error. */
static bool decode_result(Reader *reader, const json_t *json, void *data)
{
    Result *result = data;

    if (json_object_get(json, "test")) {
        return shape_read(reader, NULL, &result_shape, json, result);
    }
    *result = (Result){"", "", {.name = ""}, .status = STATUS_ERROR};
    return shape_read(reader, "reason", &text_shape, json_object_get(json, "reason"),
                      &result->reason);
}

static const Shape stored_result_shape = {SHAPE_CUSTOM, sizeof(Result), .encode = encode_result,
                                          .decode = decode_result};

#undef T
#define T typeof(((Reproducer *)0)->files)
static const Shape files_shape = {
    STRUCT(PLAIN(jlang, SPARSE), PLAIN(sh, SPARSE), PLAIN(xfstests, SPARSE))};

#undef T
#define T Reproducer
const Shape reproducer_shape = {STRUCT(PLAIN(target), NAMED("reproducer", id), CONSEQUENCE,
                                       PLAIN(steps), PLAIN(message), PLAIN(verified), PLAIN(file),
                                       PLAIN(command), MEMBER("files", files, &files_shape),
                                       MEMBER("result", result, &stored_result_shape, NEWER),
                                       MEMBER("leads", leads, LIST_OF(&lead_shape), SPARSE),
                                       PLAIN(state, SPARSE), PLAIN(race, SPARSE))};

#undef T
#define T Kept
const Shape kept_shape = {STRUCT(PLAIN(target), PLAIN(workload), PLAIN(script), PLAIN(traits),
                                 PLAIN(focused), PLAIN(seconds), PLAIN(fertile))};

#undef T
#define T KernelFunction
const Shape function_shape = {STRUCT(PLAIN(name), PLAIN(module), PLAIN(address), PLAIN(size))};

#undef T
#define T SearchState
static const Shape search_shape = {
    STRUCT(TARGET, PLAIN(kept), PLAIN(blocks), PLAIN(shapes), NAMED("focus_bytes", bytes, SPARSE),
           NAMED("focus_bytes_run", bytes_run, SPARSE), PLAIN(entered, SPARSE),
           PLAIN(missed, SPARSE), PLAIN(absent, SPARSE))};

#undef T
#define T Waiver
static const Shape known_shape = {
    STRUCT(PLAIN(fs), PLAIN(operations), PLAIN(consequence), PLAIN(note), PLAIN(line))};

#undef T
#define T CampaignSummary
const Shape campaign_summary_shape = {STRUCT(
    PLAIN(done), MEMBER("total", total, &count_shape), PLAIN(exact), PLAIN(complete), PLAIN(shard),
    PLAIN(shards), PLAIN(kernel_names), MEMBER("left_out", left_out, LIST_OF(&left_out_shape)),
    PLAIN(unjudged), MEMBER("waived", waived, LIST_OF(&waived_shape)), PLAIN(folder),
    MEMBER("options", options, &options_shape),
    MEMBER("targets", targets, LIST_OF(&target_count_shape)),
    MEMBER("groups", groups, LIST_OF(&group_shape)), MEMBER("gone", gone, LIST_OF(&group_shape)),
    MEMBER("problems", problems, LIST_OF(&problem_shape)),
    MEMBER("unused_known", unused_known, LIST_OF(&known_shape)),
    MEMBER("searches", searches, LIST_OF(&search_shape), SPARSE),
    MEMBER("exit", exit, &u32_shape))};
