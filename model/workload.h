/* SPDX-License-Identifier: GPL-2.0-or-later */
/* A workload as a list of operations: what J-lang files hold, and what the generator makes. */
#pragma once

#include "model/features.h"
#include "model/paths.h"

#include <fcntl.h>

/* That of a workload which a guided campaign drew. */
#define GUIDED_SKELETON "guided"

#define FALLOC_SHIFTS (FALLOC_FL_COLLAPSE_RANGE | FALLOC_FL_INSERT_RANGE)

typedef struct {
    OpKind kind;
    uint8_t path, other;
    uint32_t line;
    uint32_t flags, mode;
    uint64_t offset, length;
    const char *place; /* of a hold, interned; with none it lists the places */
} Operation;

/* As protocol/operations.h lists them. */
typedef struct {
    const char *name, *arguments;
    bool persists;
    Features needs;
} OperationInfo;

extern const OperationInfo operations[OP_COUNT];

typedef struct {
    Paths *paths;
    GArray *operations;
    unsigned setup_count; /* so many come before the trace begins */
    GString *skeleton;    /* the operations that it was generated for: "link rename" */
} Workload;

Workload *workload_new(Paths *paths);
void workload_clear(Workload *workload);
void workload_free(Workload *workload);
G_DEFINE_AUTOPTR_CLEANUP_FUNC(Workload, workload_free)

static inline const Operation *workload_at(const Workload *workload, unsigned index)
{
    return &g_array_index(workload->operations, Operation, index);
}

static inline bool operation_only_steers(OpKind kind)
{
    return kind >= OP_MAYFAIL && kind <= OP_RELEASE;
}

Features operation_needs(const Operation *op);
Features workload_needs(const Workload *workload);

/* Whether it has a hold with a place. */
bool workload_holds(const Workload *workload);

/* Returns the byte with which operation @index fills what it writes: another for each write. */
unsigned workload_fill_byte(const Workload *workload, unsigned index);

/* Returns the set-up or the rest as the agent takes it. */
char *workload_for_agent(const Workload *workload, bool setup);
