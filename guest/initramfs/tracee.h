/* A stopped process of the workload: its memory and its files. */
#pragma once

#include "guest/initramfs/syscalls.h"

#include <limits.h>
#include <stddef.h>
#include <sys/types.h>

/* Room for a path below /proc/PID/fd/N/. */
#define TRACEE_PATH_SIZE (PATH_MAX + 64)

/* A name that a call in progress may change. */
typedef struct {
    int directory; /* an O_PATH descriptor of ours, or -1 */
    char name[NAME_MAX + 1];
} TraceeName;

typedef struct {
    uint64_t inode; /* or 0 */
    bool metadata;  /* all names and attributes, which so change in one known order */
} Claim;

typedef struct {
    pid_t pid;
    uint32_t line;
    bool attached;
    bool is_shell;       /* it has reported a line since its last exec */
    const Call *call;    /* in progress, or NULL */
    const Call *waiting; /* a call that it is about to make, once no other holds its claim */
    uint64_t turn;
    Claim claim;

    uint64_t args[6];
    TraceeName names[2];
} Tracee;

bool tracee_read(const Tracee *tracee, uint64_t address, void *buffer, size_t size);
bool tracee_gather(const Tracee *tracee, uint64_t iovecs, size_t count, void *buffer, size_t size);
bool tracee_read_string(const Tracee *tracee, uint64_t address, char buffer[PATH_MAX]);

/* Makes a path by which we reach the tracee's descriptor, or the file that its call names. */
void tracee_fd_path(const Tracee *tracee, int fd, char path[TRACEE_PATH_SIZE]);
bool tracee_file_path(const Tracee *tracee, CallFile file, char path[TRACEE_PATH_SIZE]);

/* Returns the file position of a descriptor, or -1. Sets @appends if it has O_APPEND. */
int64_t tracee_position(const Tracee *tracee, int fd, bool *appends);
