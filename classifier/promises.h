/* SPDX-License-Identifier: GPL-2.0-or-later */
/* What each checkpoint of a workload made durable, by the rules of a profile. */
#pragma once

#include "model/history.h"
#include "model/profile.h"

/* The parts of an inode that can be promised apart from each other. */
typedef enum {
    FACET_DATA, /* size and content */
    FACET_BLOCKS,
    FACET_METADATA, /* mode, owner, flags, extended attributes */
    FACET_TIMES,
    FACET_LINKS,   /* its link count, and that the names it has lost are gone */
    FACET_ENTRIES, /* all the names in a directory */
    FACET_COUNT
} Facet;

typedef struct Promises Promises;

/* With @claims_only, all that counts is the test's own `checkpoint`. */
Promises *promises_new(const History *history, const Profile *profile, bool claims_only);
void promises_free(Promises *promises);
G_DEFINE_AUTOPTR_CLEANUP_FUNC(Promises, promises_free)

/* Each returns the last checkpoint, up to number @passed, that made the promise; or NULL. */
const Checkpoint *promise_of_facet(const Promises *promises, const Node *node, Facet facet,
                                   uint32_t passed);
const Checkpoint *promise_of_tree(const Promises *promises, uint32_t passed);
const Checkpoint *promise_of_name(const Promises *promises, const Name *name, uint32_t passed);

/* Returns the first checkpoint after which a whole path to @node was promised, or NULL. */
const Checkpoint *promise_of_existence(const Promises *promises, const Node *node, uint32_t passed);

/* Whether a call has synced the inode itself, and not only a directory that names it. */
bool promise_of_inode(const Promises *promises, const Node *node, uint32_t passed);

/* Bytes of a file that msync, or a write with O_SYNC, made durable. */
typedef struct {
    uint32_t checkpoint;
    uint64_t start, end;
} RangePromise;

/* Returns them all, by their checkpoints; or NULL. */
const GArray *promise_ranges(const Promises *promises, const Node *node);
