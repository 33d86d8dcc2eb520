/* SPDX-License-Identifier: GPL-2.0-or-later */
/*
 * Units that land in order: one lands only if all earlier ones have that share a region with it.
 * So a zone, an erase block or a cache line keeps a prefix of what was written to it.
 */
#pragma once

#include "imagegen/cluster.h"

/* Makes each unit durable no later than any that has to follow it. */
void order_spread_durability(Space *space);

/*
 * Is asked of each unit in turn, and returns whether one that is @wanted can land. @barred has a
 * flag for each atom, and starts with none set.
 */
bool order_admits(const Unit *unit, bool wanted, bool *barred);

/* As cluster_find_choices(), for such units. */
bool order_find_choices(Cluster *cluster, const uint32_t *units, uint32_t count,
                        const ClusterRules *rules);
