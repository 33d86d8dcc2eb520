/* SPDX-License-Identifier: GPL-2.0-or-later */
/* Finding and reading the files that hold profiles. */
#pragma once

#include "model/profile.h"

/* Loads a shipped profile by its name, or a file. */
Profile *profile_load(const char *name, GError **error);

/* Returns the names of the shipped profiles. */
GStrv profile_list(void);
