/* SPDX-License-Identifier: GPL-2.0-or-later */
/* Writes to a file of /proc or /sys, if the kernel has it. */
#pragma once

#include <fcntl.h>
#include <stdio.h>
#include <unistd.h>

static inline void set_knob(const char *path, const char *value)
{
    int fd = open(path, O_WRONLY | O_CLOEXEC);

    if (fd >= 0) {
        dprintf(fd, "%s", value);
        close(fd);
    }
}
