/* SPDX-License-Identifier: GPL-2.0-or-later */
/* Joins the stores of a campaign's shards. */
#pragma once

#include "formats/store.h"

/* Adds @folders to the store in @out, which is made if need be. Doing so twice changes nothing. */
Store *merge_stores(char *const *folders, const char *out, GError **error);
