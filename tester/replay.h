/* SPDX-License-Identifier: GPL-2.0-or-later */
/* Runs an xfstest again, with a crash image in place of what one of its power cuts leaves. */
#pragma once

#include "tester/examine.h"

/*
 * Adds the test's verdict to the @examination of @image, whose accesses are the footprint of the
 * examiner's loader. If @afresh, it takes a new guest and nothing on trust.
 */
bool replay_xfstest(const Examiner *examiner, const Image *image, bool afresh,
                    Examination *examination, GError **error);
