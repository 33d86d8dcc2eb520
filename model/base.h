/* SPDX-License-Identifier: GPL-2.0-or-later */
/* A base image: the disk before a test's set-up. It never changes. */
#pragma once

#include "common/error.h"
#include "common/file.h"
#include "common/hash.h"

typedef struct {
    int fd;
    uint64_t size;
    HashText id;    /* the hash of its content */
    Extent volume;  /* its largest partition; of length 0 if it has no partition table */
    char tools[80]; /* the version of those that have made it in this process, or "" */
} Base;

/* Stores a copy of a disk in @folder, under its id, and opens that. */
Base *base_store(int fd, const char *folder, GError **error);

Base *base_open(const char *folder, const char *id, GError **error);

/* Returns a base of zeroes, which is in no folder. */
Base *base_new_empty(uint64_t size, GError **error);

/* Likewise, full of STALE_MARKER. */
Base *base_new_marked(uint64_t size, GError **error);

Base *base_ref(Base *base);
void base_unref(Base *base);
G_DEFINE_AUTOPTR_CLEANUP_FUNC(Base, base_unref)
