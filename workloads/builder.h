/* SPDX-License-Identifier: GPL-2.0-or-later */
/* Adds operations to a workload, each after those that it needs to succeed. */
#pragma once

#include "workloads/bounds.h"
#include "workloads/simulation.h"

/* What a write appends, as in ACE. */
#define APPENDED 32768U

/* A core operation with its parameters. */
typedef struct {
    uint8_t core, path, other; /* the last is 0 if there is no second path */
    uint8_t range, falloc_flags;
    Features needs; /* the features that it and its dependencies use */
} CoreChoice;

typedef struct {
    Workload *workload;
    const Bounds *bounds;
    Simulation simulation;
    /* If set, sizes are drawn: most of them as multiples of the unit. */
    GRand *random;
    uint64_t unit;
    /* Then this, if it is CORE_SYMLINK, CORE_MKFIFO or CORE_SUBVOLUME, makes much of what is
     * needed. */
    Core maker;
} Builder;

/* Empties @workload. */
void builder_start(Builder *builder, Workload *workload, const Bounds *bounds);

/* Makes all that has been added the set-up. */
void builder_end_setup(Builder *builder);

/* Each of the rest returns false if an operation would fail. The workload is then of no use. */

bool builder_emit(Builder *builder, Operation op);
bool builder_emit_on(Builder *builder, OpKind kind, unsigned path);

/* A descriptor goes by its name, so none may stay open on a name that changes its meaning. */
bool builder_close_below(Builder *builder, unsigned directory);

bool builder_need_parent(Builder *builder, unsigned path);
bool builder_need_present(Builder *builder, unsigned path);
bool builder_need_open(Builder *builder, unsigned path);
bool builder_need_data(Builder *builder, unsigned path, uint64_t size);
bool builder_need_empty(Builder *builder, unsigned directory);
bool builder_need_absent(Builder *builder, unsigned path); /* and ready to be created */

bool builder_emit_sized(Builder *builder, OpKind kind, unsigned path, uint64_t offset,
                        uint64_t length);
bool builder_emit_pair(Builder *builder, OpKind kind, unsigned path, unsigned other);

/* Each adds a core operation. The one at @position among them sets a mode of its own. */
bool builder_add_core(Builder *builder, const CoreChoice *choice, unsigned position);
bool builder_add_wide(Builder *builder, const CoreChoice *choice, unsigned position);
bool builder_add_special(Builder *builder, const CoreChoice *choice, unsigned position);
