/* SPDX-License-Identifier: GPL-2.0-or-later */
/* A state as its differences from the one before the workload. */
#pragma once

#include "model/result.h"
#include "report/table.h"

/*
 * Writes up to @limit changes. @shown, from changes_shown_new(), remembers the states of one result
 * so far: one that would read like another also gets what sets it apart from that.
 */
void changes_write(Page *page, const State *state, size_t limit, GHashTable *shown);
GHashTable *changes_shown_new(void);
