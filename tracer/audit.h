/* SPDX-License-Identifier: GPL-2.0-or-later */
/*
 * The net under the recorder. A change that it missed would make a sound file system look broken,
 * so the history must end in the very tree that the workload left.
 */
#pragma once

#include "model/contents.h"
#include "model/history.h"

/* Returns where and how the live @tree differs from the end of @history, or NULL. */
char *audit_history(const History *history, Contents *contents, Tree tree);
