/* SPDX-License-Identifier: GPL-2.0-or-later */
#include "guest/agent/fill.h"

#include "protocol/agent.h"

#include <errno.h>
#include <fcntl.h>
#include <string.h>
#include <unistd.h>

#define FILL_PATH GUEST_MOUNT "/pcfill.tmp"
#define BLOCK 4096

void fill_free_space(Outcome *outcome)
{
    static char marked[1 << 20] __attribute__((aligned(BLOCK)));
    int fd = open(FILL_PATH, O_WRONLY | O_CREAT | O_EXCL | O_CLOEXEC, 0600);
    size_t size = sizeof marked;

    for (size_t at = 0; at < sizeof marked; at += STALE_MARKER_SIZE) {
        memcpy(marked + at, STALE_MARKER, STALE_MARKER_SIZE); /* NOLINT(*not-null-terminated*) */
    }
    if (fd < 0) {
        outcome_fail(outcome, "cannot create a file to fill the free space");
        return;
    }
    fcntl(fd, F_SETFL, O_DIRECT); /* faster, where it works */
    while (size >= BLOCK) {
        if (write(fd, marked, size) > 0) {
            continue;
        }
        if (errno != ENOSPC && errno != EINVAL) {
            outcome_fail(outcome, "cannot fill the free space");
            break;
        }
        size /= 4;
    }
    if (fsync(fd) != 0 && errno != ENOSPC) {
        outcome_fail(outcome, "cannot sync the filled file");
    }
    close(fd);
    if (unlink(FILL_PATH) != 0) {
        outcome_fail(outcome, "cannot remove the filled file");
    }
}
