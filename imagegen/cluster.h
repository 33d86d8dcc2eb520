/* SPDX-License-Identifier: GPL-2.0-or-later */
/* A cluster: units that overlap one another, and the distinct contents that they can leave. */
#pragma once

#include "common/hash.h"
#include "imagegen/space.h"

typedef struct {
    Hash key;       /* of its content */
    uint32_t first; /* the earliest instant by which all that it needs is submitted */
    bool survives;  /* it is still a choice in the next epoch */
    uint32_t unit_count;
    uint32_t *units;    /* one way to get it, in the order of landing */
    uint32_t content[]; /* of the cluster's atoms */
} Choice;

typedef struct {
    uint32_t atom, atom_count; /* first, for count_up_to() */
    GPtrArray *choices;
} Cluster;

typedef struct {
    const Space *space;
    const uint32_t *content; /* of the whole disk, before these units */
    uint32_t instant;        /* a unit that is durable by then must land */
    const bool *pinned;      /* optional: so must these */
    size_t *allowance;       /* how many more bytes of memory may be used */
} ClusterRules;

/* Fills in the choices, from the units in the order of submission. False if over the allowance. */
bool cluster_find_choices(Cluster *cluster, const uint32_t *units, uint32_t count,
                          const ClusterRules *rules);

/* Sets `survives` on the choices that @later has too. */
void cluster_mark_survivors(Cluster *cluster, const Cluster *later);

void cluster_clear(gpointer cluster);
