/* Which suspects need a fresh guest, and what becomes of them. */
#pragma once

#include "common/json.h"

/*
 * A confirmation is the "writes" and the "latest" instant of a crash, and what a freshly booted
 * guest made of it: its "state", "broken" and "logs".
 *
 * Returns the "findings", the "unstable" suspects, the crashes that are "wanted" next, and how many
 * different complaints are "left" out. Suspects that say the same are one finding. Each property
 * gets findings from a few states, and from one more for each other kind of damage.
 */
json_t *findings_sort_out(const json_t *suspects, const json_t *confirmations);

/* Of a suspect: "d/foo: size 65536, expected 0 (fsync d/foo returned, line 7)". */
json_t *findings_message(const json_t *finding);
