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

/* Each plug-in has these two; plugin.c has the rest. @image is open for the functions below. */
bool plugin_open(const char *image, uint64_t start);

/* Returns what is at @offset, or NULL. Sets @end to an offset up to which that is the same. */
char *plugin_name(uint64_t offset, uint64_t *end);

/* These read at an offset from the start of the file system, and give zeroes where they cannot. */
void plugin_read(uint64_t offset, void *bytes, size_t size);
uint64_t plugin_little_endian(uint64_t offset, size_t size);
uint64_t plugin_big_endian(uint64_t offset, size_t size);
bool plugin_has_magic(uint64_t offset, const char *magic);

/* Returns a copy of @name, or NULL if the 4 KiB at @offset are all zeroes. */
char *plugin_unless_blank(uint64_t offset, const char *name);
