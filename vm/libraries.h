/* SPDX-License-Identifier: GPL-2.0-or-later */
/*
 * The shared libraries of a program of the host. A stored folder may name any file as a program,
 * and ldd runs code that a file chooses, so this only reads.
 */
#pragma once

#include "common/error.h"

/* Returns the paths of its loader and all its libraries; none for a static program or a script. */
GStrv libraries_of(const char *program, GError **error);
