/* SPDX-License-Identifier: GPL-2.0-or-later */
/* What the history says of the circumstances of a breach. docs/reference.md lists the facts. */
#pragma once

#include "classifier/breach.h"

/* Of a broken promise. */
Facts facts_of_breach(const Judgement *judgement, const Breach *breach);

/* Of damage that is to no one inode: what was done to any since the last sync. */
Facts facts_of_tree(const Judgement *judgement);
