/* SPDX-License-Identifier: GPL-2.0-or-later */
/* fsync, fdatasync, sync, checkpoint, exchange and ack. */
#include "guest/commands/helpers.h"
#include "protocol/agent.h"

#include <err.h>
#include <errno.h>
#include <fcntl.h>
#include <getopt.h>
#include <limits.h>
#include <stdbool.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/syscall.h>
#include <unistd.h>

void helper_tell(unsigned long call, uintptr_t argument)
{
    syscall(SYS_ioctl, -1, call, argument, 0UL, 0UL);
}

int helper_sync(void)
{
    if (!getenv(GUEST_FALLIBLE)) {
        sync();
        return 0;
    }
    int fd = open(GUEST_MOUNT, O_RDONLY | O_CLOEXEC), result = fd < 0 ? -1 : syncfs(fd);
    if (fd >= 0) {
        close(fd);
    }
    return result;
}

static int parse_fd(const char *text)
{
    char *end = NULL;
    long fd = text ? strtol(text, &end, 10) : -1;

    if (fd < 0 || fd > INT_MAX || end == text || *end) {
        errx(2, "--fd takes the number of an open descriptor");
    }
    return (int)fd;
}

static void sync_files(const char *command, char **args)
{
    int (*call)(int) = strcmp(command, "fsync") == 0 ? fsync : fdatasync;

    if (!*args) {
        errx(2, "usage: %s PATH... or %s --fd N", command, command);
    }
    for (; *args; args++) {
        bool given = strcmp(*args, "--fd") == 0;
        int fd = given ? parse_fd(*++args) : open(*args, O_RDONLY | O_NONBLOCK);

        if (fd < 0 || call(fd) != 0) {
            err(1, "%s", *args);
        }
        helper_tell(HELPER_FD, (uintptr_t)fd);
        if (!given) {
            close(fd);
        }
    }
}

static void sync_file_systems(char **paths)
{
    for (; *paths; paths++) {
        int fd = open(*paths, O_RDONLY | O_NONBLOCK);

        if (fd < 0 || syncfs(fd) != 0) {
            err(1, "%s", *paths);
        }
        helper_tell(HELPER_FILE_SYSTEM, (uintptr_t)fd);
        close(fd);
    }
}

/* Returns the name of the checkpoint. */
static const char *sync_as_coreutils(int argc, char **argv)
{
    static const struct option options[] = {
        {"data", 0, NULL, 'd'}, {"file-system", 0, NULL, 'f'}, {"fd", 0, NULL, 'n'}, {0}};
    int mode = 0, option;

    /* --fd belongs to the list of files. */
    while ((option = getopt_long(argc, argv, "+df", options, NULL)) != -1 && option != 'n') {
        if (option == '?' || (mode && mode != option)) {
            errx(2, "usage: sync [-d|-f] [PATH...]");
        }
        mode = option;
    }
    char **paths = argv + optind - (option == 'n');
    if (mode == 'd' || (*paths && !mode)) {
        sync_files(mode ? "fdatasync" : "fsync", paths);
        return mode ? "fdatasync" : "fsync";
    }
    if (*paths) {
        sync_file_systems(paths);
    } else if (helper_sync() != 0) {
        err(1, GUEST_MOUNT);
    } else {
        helper_tell(HELPER_TREE, 0);
    }
    return "sync";
}

/* Resolves all of @path but its last name, as far as it exists. */
static void resolve(const char *path, char resolved[PATH_MAX])
{
    char parent[PATH_MAX];
    size_t size = (size_t)snprintf(parent, sizeof parent, "%s", path);

    while (size > 1 && size < sizeof parent && parent[size - 1] == '/') {
        parent[--size] = '\0';
    }
    char *slash = strrchr(parent, '/');
    const char *name = slash ? slash + 1 : parent;
    if (!*name || strcmp(name, ".") == 0 || strcmp(name, "..") == 0) {
        if (!realpath(path, resolved)) {
            err(1, "%s", path);
        }
        return;
    }
    if (slash) {
        *slash = '\0';
    }
    const char *directory = !slash ? "." : slash == parent ? "/" : parent;
    if (!realpath(directory, resolved)) {
        resolve(directory, resolved);
    }
    size = strcmp(resolved, "/") == 0 ? 0 : strlen(resolved);
    snprintf(resolved + size, PATH_MAX - size, "/%s", name);
}

static void claim_paths(char **args)
{
    const size_t root = strlen(GUEST_MOUNT);

    for (; *args; args++) {
        char path[PATH_MAX];

        resolve(*args, path);
        if (strncmp(path, GUEST_MOUNT, root) != 0 || (path[root] && path[root] != '/')) {
            errx(1, "%s is outside the file system under test: give a relative path", *args);
        }
        helper_tell(HELPER_PATH, (uintptr_t)(path[root] ? path + root : "/"));
    }
}

static void claim_synced_range(char **args)
{
    char *ends[2] = {NULL};
    bool complete = args[0] && args[1] && args[2] && !args[3];
    uint64_t offset = complete ? strtoull(args[0], &ends[0], 10) : 0;
    uint64_t length = complete ? strtoull(args[1], &ends[1], 10) : 0;

    if (!length || *ends[0] || *ends[1] || (offset | length) > INT64_MAX / 2) {
        errx(2, "usage: checkpoint --synced OFFSET LENGTH FILE, with numbers of bytes");
    }
    int fd = open(args[2], O_PATH);
    if (fd < 0) {
        err(1, "%s", args[2]);
    }
    syscall(SYS_ioctl, -1, HELPER_FD, fd, offset, offset + length);
}

int exchange_main(int argc, char **argv)
{
    if (argc != 3) {
        errx(2, "usage: exchange PATH PATH");
    }
    if (renameat2(AT_FDCWD, argv[1], AT_FDCWD, argv[2], RENAME_EXCHANGE) != 0) {
        err(1, "%s and %s", argv[1], argv[2]);
    }
    return 0;
}

/* One write is one acknowledgement. */
int ack_main(int argc, char **argv)
{
    char *text = NULL;
    size_t size = 0;
    FILE *line = open_memstream(&text, &size);
    int fd = open(GUEST_OWN GUEST_ACKS, O_WRONLY | O_APPEND);

    for (int i = 1; line && i < argc; i++) {
        fprintf(line, i > 1 ? " %s" : "%s", argv[i]);
    }
    if (!line || fputc('\n', line) == EOF || fclose(line) != 0 || fd < 0 ||
        write(fd, text, size) != (ssize_t)size) {
        err(1, "cannot acknowledge");
    }
    free(text);
    return 0;
}

int persist_main(int argc, char **argv)
{
    const char *command = program_invocation_short_name;

    helper_tell(HELPER_BEGIN, 0);
    if (strcmp(command, "checkpoint") == 0 && argc > 1 && strcmp(argv[1], "--synced") == 0) {
        command = SYNCED_RANGE;
        claim_synced_range(argv + 2);
    } else if (strcmp(command, "checkpoint") == 0 && argc == 2 &&
               strcmp(argv[1], "--nothing") == 0) {
        /* It only counts, for $CHECKPOINT. */
    } else if (strcmp(command, "checkpoint") == 0) {
        if (argc == 1) {
            helper_tell(HELPER_TREE, 0);
        }
        claim_paths(argv + 1);
    } else if (strcmp(command, "sync") != 0) {
        sync_files(command, argv + 1);
    } else {
        command = sync_as_coreutils(argc, argv);
    }
    helper_tell(HELPER_CHECKPOINT, (uintptr_t)command);
    return 0;
}
