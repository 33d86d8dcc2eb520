/* SPDX-License-Identifier: GPL-2.0-or-later */
/* The quotes around a profile's value, and the comment after it. */
#pragma once

#include "model/profile.h"

/*
 * Returns @text without them. A '#' or a quote that is part of a command or a pattern stays. Sets
 * @doubtful if a pattern's end stays though it may be meant as a comment. Paths start from @folder.
 */
char *profile_value(const char *text, Syntax syntax, const char *folder, bool *doubtful);
