/* SPDX-License-Identifier: GPL-2.0-or-later */
/* A history as JSON lines, an event each. */
#pragma once

#include "model/history.h"

History *history_load(const char *path, GError **error);

/* Writes the file, and syncs it. */
bool history_save(const History *history, const char *path, GError **error);
