/* SPDX-License-Identifier: GPL-2.0-or-later */
/* Holds one recovered inode to its promises. */
#pragma once

#include "classifier/promises.h"
#include "model/bytes.h"
#include "model/finding.h"
#include "waivers/waivers.h"

/* One line of fsck or the kernel, or one broken promise about one name or range. */
typedef struct {
    Consequence consequence;
    const char *path, *expected, *found;
    const Checkpoint *promise; /* NULL if there was none */
    Facts facts;
    const Node *node; /* what it is about; each may be NULL */
    const Name *name;
    Signature signature;
    const Waiver *waiver; /* that excuses it, or NULL */
} Breach;

typedef LIST(Breach) Breaches;

/* Of a crash after @passed checkpoints, whose writes know the workload up to @ceiling. */
typedef struct {
    const History *history;
    const Profile *profile;
    Waivers waivers;
    Plea plea;      /* what all its breaches have in common */
    bool unsynced;  /* what has no promise at all is judged too */
    uint32_t sound; /* as in the Evidence */
    const Promises *promises;
    Contents *contents;
    Bytes *bytes;
    uint32_t passed, ceiling;
    const Crash *crash;
    const Node *directory; /* whose entry is being judged, or NULL */
    Arena *arena;          /* for its breaches */
} Judgement;

/* Works out the rest of its facts, and asks the waivers. */
void breach_add(const Judgement *judgement, Breaches *breaches, Breach breach);

#define BREACH_ADD(judgement, breaches, ...) breach_add(judgement, breaches, (Breach){__VA_ARGS__})

/* Whether it is damage, even if that of a known bug. */
static inline bool breach_is_real(const Breach *breach)
{
    return !breach->waiver || !breach->waiver->by_design;
}

/* Counts those from index @first on that are. */
size_t breaches_count_real(Breaches breaches, size_t first);

/* Returns it as a suspect in @arena, with no state and no crash yet. */
Finding breach_describe(Arena *arena, const Breach *breach);

/* Adds a breach for each promised field of @node that the recovered @entry does not honour. */
void breach_check_inode(const Judgement *judgement, const Node *node, const Entry *entry,
                        Breaches *breaches);

/* Whether @value is among those from position @from to the ceiling. None stands for absent. */
bool breach_ever_was(const Judgement *judgement, const GArray *changes, uint32_t from, Value value);

typedef struct {
    int64_t promised, low, high;
} Bounds;

/* Of a number from its @promise, or else from the inode's birth, to the ceiling. */
Bounds breach_bounds(const Judgement *judgement, const Node *node, Field field,
                     const Checkpoint *promise, bool changes_add_up);

/* Returns the position by which the calls that overlapped a @promise had ended. */
uint32_t breach_settled(const Judgement *judgement, const Checkpoint *promise);

#define PROMISE_OF_SETUP "set-up made it durable"
