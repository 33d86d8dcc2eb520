/* SPDX-License-Identifier: GPL-2.0-or-later */
/* The quotes and the comment that a profile's line may have. docs/reference.md gives the rules. */
#pragma once

#include "model/profile.h"

/* Returns the value that is written as @text. */
char *profile_value(const char *text, Syntax syntax, GError **error);
