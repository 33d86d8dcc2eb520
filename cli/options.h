/* SPDX-License-Identifier: GPL-2.0-or-later */
/* From a command line to its options. */
#pragma once

#include "model/options.h"

/*
 * Takes the options of @groups out of @arguments, and returns them in @arena. For --help it prints
 * that, and exits.
 */
Options *options_parse(Arena *arena, unsigned groups, const char *usage, const char *summary,
                       GStrv *arguments, GError **error);
