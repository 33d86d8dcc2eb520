/* SPDX-License-Identifier: GPL-2.0-or-later */
#include "model/answers.h"

const char *const status_names[] = {"pass", "fail", "skip", "error", NULL};
const char *const role_names[] = {"before", "after", "other", NULL};
const char *const holds_names[] = {"skipped", "yes", "unknown", "no", NULL};
