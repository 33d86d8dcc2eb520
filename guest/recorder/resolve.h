/* SPDX-License-Identifier: GPL-2.0-or-later */
/*
 * Finds what a path means to a tracee, which has its own root, working directory and descriptors,
 * and to which /proc/self is another process than it is to us.
 */
#pragma once

#include "guest/recorder/tracee.h"

/* Returns an O_PATH descriptor of the file that the tracee's call names, or -1. */
int resolve_file(const Tracee *tracee, CallFile file, bool follow);

/* Returns one of the directory that has, or would have, its last @name; or -1. */
int resolve_parent(const Tracee *tracee, CallFile file, char name[NAME_MAX + 1]);
