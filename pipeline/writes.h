/* The writes of a job's trace, described for people. */
#pragma once

#include "pipeline/plan.h"

/*
 * Returns an object for each of @commands, which are indexes. It has the "write", its "offset",
 * "length" and "fua", the "line" during which it was issued and, if the profile has a plug-in that
 * knows, "what" it holds.
 */
json_t *writes_describe(const Opened *opened, const Profile *profile, const GArray *commands);

/*
 * Returns the "start", "end", "writes", "flushes" and "checkpoints" of a timeline, as instants; and
 * a "note" if the plug-in was not run, or did not end.
 */
json_t *writes_timeline(const Opened *opened, const Profile *profile);
