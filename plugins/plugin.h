/* SPDX-License-Identifier: GPL-2.0-or-later */
/*
 * A plug-in names the blocks of one kind of file system. It is a program, so that a corrupt image
 * can harm nothing but its answer:
 *
 *     PLUGIN IMAGE START
 *
 * The file system begins at byte START of IMAGE. For each line "OFFSET LENGTH" on its standard
 * input, in bytes from that start, the plug-in prints a line: what is there, or nothing if that is
 * free.
 */
#pragma once

#include <glib.h>
#include <stdbool.h>
#include <stdint.h>

/* Each plug-in has these two; plugin.c has the rest. */
bool plugin_open(const char *image, uint64_t start);

/* Returns what is at @offset, or NULL. Sets @end to an offset up to which that is the same. */
char *plugin_name(uint64_t offset, uint64_t *end);
