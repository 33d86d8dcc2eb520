/* SPDX-License-Identifier: GPL-2.0-or-later */
/*
 * What the quirk `unordered` excuses. Where nothing orders a call's writes, a power cut before they
 * are all synced can damage whatever that call touches, and the repair cannot undo that.
 */
#pragma once

#include "classifier/breach.h"

/* Whether a move or a removal of @node is not synced in every directory that it changed. */
bool flux_moves(const Judgement *judgement, const Node *node);

/* Whether any of its names is on the move. The repair counts those that it finds. */
bool flux_relinks(const Judgement *judgement, const Node *node);

/* Whether the inode itself may not be on the disk, whatever its directory says. */
bool flux_unwritten(const Judgement *judgement, const Node *node);

/* Whether @name, which has a @promise, may be missing. */
bool flux_may_lose(const Judgement *judgement, const Name *name, const Checkpoint *promise);

/* Whether @directory may show a name that it never had: what is left of half an entry. */
bool flux_may_garble(const Judgement *judgement, const Node *directory, const Checkpoint *promise);
