/* SPDX-License-Identifier: GPL-2.0-or-later */
/*
 * Tearing by default: an algorithm covers whole writes with all the budget, and then torn ones with
 * an allowance. Each pass has a space of its own, in which more writes are cut into blocks.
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
