/* SPDX-License-Identifier: GPL-2.0-or-later */
/* An initramfs being written. */
#pragma once

#include "common/error.h"

typedef struct Cpio Cpio;

Cpio *cpio_new(int fd);

/* Each makes the folders above @path. Of two entries with one path, the first stays. */
void cpio_add_folder(Cpio *cpio, const char *path);
void cpio_add_bytes(Cpio *cpio, const char *path, const void *bytes, size_t size);
void cpio_add_link(Cpio *cpio, const char *path, const char *target);
void cpio_add_device(Cpio *cpio, const char *path, unsigned major, unsigned minor);

/* Adds a file of the host, or a folder with all in it. Links are followed. */
bool cpio_add_host(Cpio *cpio, const char *path, const char *host_path, GError **error);

bool cpio_has(const Cpio *cpio, const char *path);
bool cpio_finish(Cpio *cpio, GError **error);
void cpio_free(Cpio *cpio);
G_DEFINE_AUTOPTR_CLEANUP_FUNC(Cpio, cpio_free)
