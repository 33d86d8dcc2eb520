/* SPDX-License-Identifier: GPL-2.0-or-later */
/* The file system under test: mounting and unmounting it. */
#pragma once

#include "guest/agent/outcome.h"

bool mount_is_active(void);

/* @options is a list as for mount(8), and is changed. */
void mount_device(const char *device, const char *type, char *options, Outcome *outcome);

void mount_make_writeable(Outcome *outcome);
void mount_sync(Outcome *outcome);

/* Unmounts, then waits for a FUSE server to finish. */
void mount_end(uint32_t timeout_ms, Outcome *outcome);

/* A file system that shuts down while it is frozen cannot be thawed, and outlives its mount. */
void mount_check_drives_free(Outcome *outcome);

/* Drops all that the kernel remembers of the disk, which the host has changed. Unless
 * @length is 0, those bytes become its one partition. */
void mount_forget_disk(int64_t offset, int64_t length, Outcome *outcome);

typedef struct {
    unsigned long flags;
    char data[4096], device[256];
} MountOptions;

/* Returns those with which a remount changes nothing. */
MountOptions mount_current_options(void);
