/* SPDX-License-Identifier: GPL-2.0-or-later */
/*
 * A file that a command writes for its user. A regular one appears once it is whole and durable, or
 * not at all, and keeps the mode of the one that it replaces. A pipe, a terminal or the like is
 * written into, and a link is followed. What the command has read, and what a run or a campaign
 * stores, is refused.
 */
#pragma once

#include "common/process.h"

typedef enum {
    OUTPUT_REPLACES = 0,
    OUTPUT_IS_NEW = 1 << 0,    /* a regular file that is there stays */
    OUTPUT_UPDATES = 1 << 1,   /* it is a new version of a file that the command has read */
    OUTPUT_IN_FOLDER = 1 << 2, /* a folder that may be a stranger's names it: no link or stream */
} OutputFlag;

typedef struct {
    const char *path;
    int fd;          /* of a regular file, for the caller to fill */
    char *partial;   /* its path */
    TempDir *folder; /* of that; the caller may keep other files there */
    bool is_stdout;  /* so nothing else should be printed there */
    char *target;    /* the file that it will be, or NULL for a stream */
} OutputFile;

/* Refuses now what output_file_open() would, before any work is spent on it. @path may be NULL. */
bool output_file_check(const char *path, unsigned flags, GError **error);

/* Fails if both would replace one file. Either may be NULL. */
bool output_file_check_apart(const char *first, const char *second, GError **error);

bool output_file_open(OutputFile *output, const char *path, unsigned flags, GError **error);
bool output_file_finish(OutputFile *output, GError **error);
void output_file_clear(OutputFile *output);
G_DEFINE_AUTO_CLEANUP_CLEAR_FUNC(OutputFile, output_file_clear)

/* All three steps, for a text. @is_stdout is optional. */
bool output_file_save(const char *path, const char *text, unsigned flags, bool *is_stdout,
                      GError **error);
