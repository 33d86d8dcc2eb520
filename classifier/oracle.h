/* SPDX-License-Identifier: GPL-2.0-or-later */
/*
 * Holds a recovered tree to what the workload had persisted. Each part has a floor, which is the
 * last promise that covers it, and a ceiling, which is the last call that had begun when the last
 * write of the image was submitted. It must have a value that it had between them, as
 * docs/reference.md says. Besides:
 *
 * - A name may stand for any inode that it has stood for. None may appear that was never there.
 * - A file must exist for as long as a promised path to it is left, or has only been renamed.
 * - A type, a link's target and a device never change. A new inode may still lack its attributes.
 * - An access time may also be that of a later read. A wrong time is reported only of an inode that
 *   is otherwise right. The flag nocompress may appear unasked, since the kernel sets it too.
 *
 * A tree can be read in several ways, since a name may stand for several inodes. The reading that
 * needs the fewest waivers is kept.
 */
#pragma once

#include "classifier/breach.h"

typedef struct Oracle Oracle;

/* Takes the history, the profile, the waivers, the plea, `unsynced` and the contents of @rules. */
Oracle *oracle_new(Judgement rules);
void oracle_free(Oracle *oracle);
G_DEFINE_AUTOPTR_CLEANUP_FUNC(Oracle, oracle_free)

/*
 * Returns the breaches in @tree at the first promise of the @crash's span at which it has any.
 * Then come those of later promises that are of another kind, and those of the last promise
 * whose writes the image has.
 */
Breaches oracle_judge(Arena *arena, const Oracle *oracle, Tree tree, const Crash *crash);

/* Returns the terms on which the last instant of the @crash is judged. */
Judgement oracle_judgement(Arena *arena, const Oracle *oracle, const Crash *crash);

/* Whether @tree is the one that the workload ended with. */
bool oracle_is_final(const Oracle *oracle, Tree tree);
