/* SPDX-License-Identifier: GPL-2.0-or-later */
/* The shapes of model/ that several files have a part in. Private to formats/. */
#pragma once

#include "formats/shape.h"
#include "model/result.h"

extern const Shape value_shape, tree_shape, diff_shape; /* tree-json.c */
extern const Shape logs_shape, step_seconds_shape, crash_shape, observations_shape,
    confirmation_shape;                                     /* observation-json.c */
extern const Shape kernel_shape, plan_shape, options_shape; /* job-json.c */
extern const Shape coverage_shape, traced_shape, counts_shape, images_shape, tears_shape,
    explanation_shape, branches_shape, result_shape; /* result-json.c */

/* A kernel among the keys of a result or of a row: "kernel", "kernel_name", "kernel_version". */
extern const Shape inline_kernel_shape;

extern const Shape settings_shape, target_id_shape, workload_result_shape, group_shape,
    reproducer_shape, status_counts_shape, target_count_shape, skeleton_count_shape, problem_shape,
    kept_shape, function_shape, open_finding_shape; /* campaign-json.c */

extern const Shape events_shape; /* of a Trace, to write */

/* What one stage has stored. Its shape is for reading. */
typedef struct {
    Records *records;
    Stage stage;
} RecordOf;

extern const Shape record_shape;
json_t *record_encode(const Records *records, Stage stage, bool brief);

/* Applies one line of a history file. If it merely makes no sense, there is no error. */
bool history_read_event(History *history, const json_t *json, GError **error);

/* For a LIST of things that have a tree, and perhaps a diff. Large ones refer to earlier ones. */
json_t *tree_list_encode(const Shape *item, const void *list);
bool tree_list_decode(Reader *reader, const Shape *item, const json_t *json, void *list);

extern const Shape signature_shape, facts_shape, lead_shape, waived_shape;
