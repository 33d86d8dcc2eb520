/* SPDX-License-Identifier: GPL-2.0-or-later */
/*
 * Tearing by default: an algorithm covers whole writes with all the budget, and then torn ones
 * with an allowance. Each pass has a space of its own, in which more writes are cut into blocks.
 *
 * 1. The first tears nothing.
 * 2. The second tears all but file data, by the same algorithm. It may examine as many images as
 *    the first, and 1/128 of the budget or 8 more.
 * 3. The third tears the rest too: all writes with every other block, and each with either half.
 *    It gets 1/256 of the budget, or 8, of that allowance.
 *
 * A write counts as file data if each of its sectors was seen in a file during the first pass. If
 * a recovery shows the data of such a write while that can still be torn, each of its blocks
 * doubles the number of states. That is why file data is only sampled. `auto` still covers it in
 * full in two cases. One is that this takes no further examination, as for data that nothing
 * points to yet. The other is that tearing it multiplies the images by at most 8, and the
 * allowance lasts.
 *
 * - `full` examines every torn image if they all fit the budget. If they do not, it works down the
 *   rungs for the torn writes, and does not refuse. So does `heuristic`.
 * - If `auto`'s random images show that whole writes cannot be finished, it gives about the last
 *   sixteenth of the budget to torn ones. That never lowers the rung which the whole writes reach.
 * - At most 131,072 blocks are torn. Writes beyond that stay whole, and the result says so.
 */
#pragma once

#include "imagegen/algorithm.h"

/* What examines the passes. */
typedef struct PassRunner PassRunner;
struct PassRunner {
    /* Returns the sink for a pass over @space, which knows the outcomes of the passes before. */
    ImageSink *(*open)(PassRunner *runner, const Space *space);

    /* Begins an attempt, even if the last one was refused. It ends when @total are examined. */
    void (*allow)(ImageSink *sink, uint64_t total);

    /* @exhaustive says that the last attempt covered every image. */
    void (*close)(ImageSink *sink, bool exhaustive);

    /* Leaves set, by write id, only those of @writes that hold nothing but the content of files. */
    bool (*keep_file_data)(PassRunner *runner, bool *writes, GError **error);
};

/* Runs @algorithm on @whole, and then on torn writes if its space has blocks for later. */
bool tearing_run(PassRunner *runner, const Algorithm *algorithm, Generation *whole, Tears *tears,
                 GError **error);

/* Returns the space of @whole with the writes in @cut, by their ids, torn into blocks. */
Space *tearing_space(const Space *whole, const bool *cut, GError **error);

/* Returns the space with all writes torn, which may be @whole; NULL if that is too large. */
const Space *tearing_finest(const Space *whole);

/* Makes the image that @text names, for a crash at @instant. A torn one has a space of its own. */
Image *tearing_image_from_text(const Space *whole, const char *text, uint32_t instant,
                               GError **error);
