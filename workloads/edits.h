/* SPDX-License-Identifier: GPL-2.0-or-later */
/* Workloads that differ a little from another. Each leaves out what has become invalid. */
#pragma once

#include "model/workload.h"

/* Each edit returns NULL where no point to cut the power would be left. */

/* Keeps the operations that are @kept, by their index. */
Workload *edit_keep(const Workload *workload, const bool *kept);

/* Leaves out @count operations from @index on. */
Workload *edit_without(const Workload *workload, unsigned index, unsigned count);

/* Has the unused path @to in place of @from; NULL if that cannot be. */
Workload *edit_renamed(const Workload *workload, unsigned from, unsigned to);

/*
 * Has the plainest operation in place of number @index, such as sync for fsync, so that workloads
 * which differ only in how they make a file durable can end as the same. NULL if it is that.
 */
Workload *edit_plainer(const Workload *workload, unsigned index);

/* Has no race around number @index, but the call that was held right after it; or NULL. */
Workload *edit_in_turn(const Workload *workload, unsigned index);

/* Has the set-up in the run, with a sync after it; NULL if there is none. */
Workload *edit_without_setup(const Workload *workload);

/* Returns the names of all that a workload changes and syncs: "mkdir creat sync rename fsync". */
char *workload_steps(const Workload *workload);
