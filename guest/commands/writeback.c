/* SPDX-License-Identifier: GPL-2.0-or-later */
/* writeback: does at a chosen point what the kernel's timers would do at some point. */
#include "guest/commands/helpers.h"
#include "guest/inspect/walk.h"
#include "guest/recorder/commit.h"
#include "guest/recorder/live.h"
#include "protocol/agent.h"

#include <err.h>
#include <fcntl.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

#define USAGE                                                                                \
    "usage: writeback [--start] [--range OFFSET LENGTH] [PATH...], or writeback --metadata " \
    "[PATH...]"

typedef struct {
    bool metadata;
    unsigned flags;
    off_t offset, length;
} Wish;

static void write_back(const char *path, const Wish *wish)
{
    int fd = open(path, O_RDONLY | O_NONBLOCK);

    if (fd < 0 ||
        (wish->metadata ? fsync(fd)
                        : sync_file_range(fd, wish->offset, wish->length, wish->flags)) != 0) {
        err(1, "%s", path);
    }
    close(fd);
}

static void write_back_file(const WalkEntry *entry, void *wish)
{
    if (S_ISREG(entry->stat.st_mode)) {
        write_back(entry->full_path, wish);
    }
}

static void give_up(const char *path, const char *what, void *data)
{
    (void)data;
    err(1, "%s: %s", path, what);
}

static off_t parse_bytes(const char *text)
{
    char *end = NULL;
    long long number = text ? strtoll(text, &end, 10) : -1;

    if (number < 0 || end == text || *end) {
        errx(2, USAGE);
    }
    return number;
}

int writeback_main(int argc, char **argv)
{
    Wish wish = {.flags = WRITE_BACK_AND_WAIT};
    int next = 1;

    for (; next < argc && argv[next][0] == '-'; next++) {
        if (strcmp(argv[next], "--metadata") == 0) {
            wish.metadata = true;
        } else if (strcmp(argv[next], "--start") == 0) {
            wish.flags = SYNC_FILE_RANGE_WRITE;
        } else if (strcmp(argv[next], "--range") == 0) {
            wish.offset = parse_bytes(argv[++next]);
            wish.length = parse_bytes(argv[++next]);
        } else {
            errx(2, USAGE);
        }
    }
    helper_tell(HELPER_SILENCE, 0);
    if (next == argc && wish.metadata) {
        if (!commit_now()) {
            err(1, "cannot commit");
        }
    } else if (next == argc) { /* listing a directory there changes no access time */
        walk(live_root(), &(Walker){.before = write_back_file, .problem = give_up, .data = &wish});
    }
    for (; next < argc; next++) {
        write_back(argv[next], &wish);
    }
    return 0;
}
