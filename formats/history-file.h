/* SPDX-License-Identifier: GPL-2.0-or-later */
/* A history as JSON lines, an event each. */
#pragma once

#include "model/history.h"

History *history_load(const char *path, GError **error);

/* Writes the file, and syncs it. */
bool history_save(const History *history, const char *path, GError **error);

/* Fails for one of version 0.2 that cannot be judged. Loading reports all other trouble. */
bool history_check_exact(const char *path, GError **error);
