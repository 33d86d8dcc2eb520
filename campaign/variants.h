/* SPDX-License-Identifier: GPL-2.0-or-later */
/* The options for mkfs and mount that a profile lists, as headers of a test. */
#pragma once

#include "model/profile.h"

/* Returns those that @number picks: mostly none, and at most one of each kind. */
char *variants_headers(const Profile *profile, uint64_t number);
