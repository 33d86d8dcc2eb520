/* SPDX-License-Identifier: GPL-2.0-or-later */
/* An inode's flags, project and extent size hints. */
#pragma once

#include "protocol/agent.h"

#include <stdbool.h>
#include <sys/types.h>

WireAttributes attributes_of(int fd);

/* Opens a file or a directory, and closing a file can make the kernel write it back. */
WireAttributes attributes_at(const char *path, mode_t mode, bool follow);
