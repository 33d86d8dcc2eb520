/* SPDX-License-Identifier: GPL-2.0-or-later */
/* What a store holds. A query sees each change at once; another process, once it is committed. */
#pragma once

#include "formats/store.h"

/* Each of these is stored as a whole or not at all. */
bool store_add_result(Store *store, const WorkloadResult *result, GError **error);
bool store_add_reproducer(Store *store, const Reproducer *reproducer, GError **error);
bool store_finish_shard(Store *store, GError **error);

/* The first workload of @group gets its reproducer; or is unstable, and loses that finding. */
bool store_attach(Store *store, const Group *group, GError **error);
bool store_withdraw(Store *store, const Group *group, const char *reason, GError **error);

/* Gets the status of a workload's result, or -1 if it has none. */
bool store_status(Store *store, uint32_t target, const char *workload, int *status, GError **error);

typedef struct {
    StatusCounts counts;
    uint64_t unreadable; /* errors of files that are no test cases */
    bool complete;
} StoreTotals;

/* @stand_in is how the script of such a file begins. */
bool store_totals(Store *store, const char *stand_in, StoreTotals *totals, GError **error);

/* Each list is in @arena. */
bool store_targets(Arena *arena, Store *store, TargetCounts *targets, GError **error);
bool store_skeletons(Arena *arena, Store *store, SkeletonCounts *skeletons, GError **error);
bool store_problems(Arena *arena, Store *store, Problems *problems, GError **error);
bool store_groups(Arena *arena, Store *store, Groups *groups, GError **error);
bool store_waived(Arena *arena, Store *store, WaivedList *waived, GError **error);

/* Those of the groups: the @limit shortest; or, if that is 0, all but without their results. */
bool store_reproducers(Arena *arena, Store *store, unsigned limit, Reproducers *reproducers,
                       GError **error);

/* What earlier campaigns have left open. One takes the place of any with its id. */
bool store_put_open(Store *store, const OpenFinding *finding, GError **error);
bool store_open_findings(Arena *arena, Store *store, OpenFindings *findings, GError **error);

/* Of a guided search. */
bool store_keep(Store *store, const Kept *kept, GError **error);
bool store_add_focus(Store *store, uint32_t target, const KernelFunction *function, GError **error);
bool store_kept(Arena *arena, Store *store, uint32_t target, KeptWorkloads *kept, GError **error);
bool store_focus(Arena *arena, Store *store, uint32_t target, KernelFunctions *functions,
                 GError **error);
