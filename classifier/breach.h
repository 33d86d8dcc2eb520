/* A breach of durability: an object with "path", "expected", "found", and the "promise" that it
 * breaks. */
#pragma once

#include "classifier/promises.h"
#include "tracer/contents.h"

/* One judgement: of a crash after @passed checkpoints, whose writes know the workload up to
 * @ceiling. */
typedef struct {
    const History *history;
    const Profile *profile;
    const Promises *promises;
    Contents *contents;
    uint32_t passed, ceiling;
} Judgement;

/* Takes @expected and @found. */
void breach_add(json_t *breaches, const char *path, char *expected, char *found,
                const Checkpoint *promise);

/* Adds a breach for each promised field of @node that the recovered @entry does not honour. */
void breach_check_inode(const Judgement *judgement, const Node *node, const json_t *entry,
                        json_t *breaches);

/* Whether @value is among those from position @from to the ceiling. NULL stands for absent. */
bool breach_ever_was(const Judgement *judgement, const GArray *changes, uint32_t from,
                     const json_t *value);
