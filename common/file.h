/* SPDX-License-Identifier: GPL-2.0-or-later */
/* Files by descriptor, sparse ones too. A function without a GError leaves the reason in errno. */
#pragma once

#include "common/error.h"
#include "common/hash.h"

#include <stdio.h>
#include <unistd.h>

/* A descriptor that closes at the end of its scope: g_auto(Fd) fd = -1. */
typedef int Fd;
G_DEFINE_AUTO_CLEANUP_FREE_FUNC(Fd, close, -1)
G_DEFINE_AUTOPTR_CLEANUP_FUNC(FILE, fclose)

typedef struct {
    uint64_t offset, length;
} Extent;

static inline int fd_steal(Fd *fd)
{
    int taken = *fd;

    *fd = -1;
    return taken;
}

/* A file with no name, so that nothing can leave it behind: in memory if @size is small. */
int file_anonymous(uint64_t size, GError **error);

bool file_read_at(int fd, void *buffer, size_t size, uint64_t offset);
bool file_write_at(int fd, const void *buffer, size_t size, uint64_t offset);
bool file_zero(int fd, uint64_t offset, uint64_t size);
uint64_t file_size(int fd);

/* Returns all of a file as a string, which is empty if it cannot be read. */
char *file_read_text(int fd);

/* Returns the first offset in [@offset, @end) that is not in a hole, or @end. */
uint64_t file_next_data(int fd, uint64_t offset, uint64_t end);

/* Copies a range. Holes and blocks of zeroes become holes. */
bool file_copy(int from, uint64_t from_offset, int to, uint64_t to_offset, uint64_t size);

/* Hashes a range, wherever its holes are. The hash of zeroes, however many, is 0. */
bool file_hash(int fd, uint64_t offset, uint64_t size, Hash *hash);

/* Finds the first byte at which two files of @size bytes differ; @size if there is none. */
bool file_compare(int a, int b, uint64_t size, uint64_t *difference);

/* Closes a stream that was written to @path, and syncs it as durable_sync() does. */
bool file_finish(FILE *file, const char *path, GError **error);

/* Returns the names in a folder, sorted; none if it cannot be read. */
GStrv file_list(const char *path);

/* For the folder that --out names. Several can hold its lock unless they are @writing. */
bool folder_make(const char *path, GError **error);
int folder_lock(const char *path, bool writing, GError **error);

/* For what is written in place in a stored folder, where a link could lead anywhere. */
bool file_check_no_link(const char *path, GError **error);

/* Writes a file that is not there yet, as durable_save() does. One that is there stays. */
bool file_create(const char *path, const char *text, int mode, GError **error);

/* Removes a file, or a folder and all in it, without following links. */
void file_remove_tree(const char *path);
