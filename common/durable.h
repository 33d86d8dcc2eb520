/* SPDX-License-Identifier: GPL-2.0-or-later */
/*
 * Files that survive a power cut: each is there as a whole or not at all, and stays once the call
 * has returned. What is inside a TempDir is scratch, and is never synced.
 */
#pragma once

#include "common/error.h"

/* Syncs a file or a folder, and its name. */
bool durable_sync(const char *path, GError **error);

/* Syncs the names in a folder. */
bool durable_sync_names(const char *folder, GError **error);

/* Syncs all of the file system that holds @path, which is faster for many files. */
bool durable_sync_all(const char *path, GError **error);

/* Syncs @fd, which is open on @partial, and gives it the name @path for good. */
bool durable_rename(int fd, const char *partial, const char *path, GError **error);

/* Replaces @path. The umask applies to @mode. */
bool durable_save(const char *path, const void *bytes, size_t size, int mode, GError **error);

/* Makes a folder and those above it. It leaves the reason of a failure in errno. */
bool durable_mkdir(const char *path);
