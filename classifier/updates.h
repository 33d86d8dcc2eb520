/* SPDX-License-Identifier: GPL-2.0-or-later */
/* Holds atomic updates to their promise: all, or nothing. */
#pragma once

#include "classifier/breach.h"

/* Adds a breach if @entry has a part of an update of @node. */
void updates_check(const Judgement *judgement, const Node *node, const Entry *entry,
                   Breaches *breaches);

/* The same for a call that updates two files. @entries has one or NULL for each node's id. */
void updates_check_pairs(const Judgement *judgement, const Entry *const *entries,
                         Breaches *breaches);
