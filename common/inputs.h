/* SPDX-License-Identifier: GPL-2.0-or-later */
/* The files that this command has read, so that no output replaces one. Safe for threads. */
#pragma once

#include <stdbool.h>
#include <sys/stat.h>

/* Does nothing if @path is NULL or no regular file. */
void inputs_note(const char *path);

bool inputs_have(const struct stat *file);
