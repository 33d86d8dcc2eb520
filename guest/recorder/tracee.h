/* SPDX-License-Identifier: GPL-2.0-or-later */
/* The processes and threads of the workload. A stopped one's memory and descriptors. */
#pragma once

#include "guest/recorder/claims.h"
#include "guest/recorder/syscalls.h"

#include <limits.h>
#include <stddef.h>
#include <sys/stat.h>
#include <sys/types.h>

/* The result of a call in which its process was killed. */
#define RESULT_KILLED INT64_MIN

/* A path in /proc. */
typedef struct {
    char text[80];
} ProcPath;

/* A name that a call in progress may change. */
typedef struct {
    int directory; /* an O_PATH descriptor of ours, or -1 */
    char given[NAME_MAX + 1];
    char listed[NAME_MAX + 1]; /* as its directory spells it */
    struct stat before;        /* all zero if it stood for nothing */
} TraceeName;

typedef struct {
    int64_t position; /* -1 if there is no such descriptor */
    int flags;
} Descriptor;

typedef struct {
    pid_t pid;
    pid_t group; /* the process that this is a thread of */
    uint32_t line;
    uint32_t request;           /* unless 0, it stands for an asynchronous request: see async.h */
    char program[NAME_MAX + 1]; /* empty until tracee_program() */
    uint32_t step;              /* the number of its latest call that is one */
    bool attached;
    bool is_shell;       /* it has reported a line since its last exec */
    bool is_helper;      /* it says itself what its calls promise */
    bool is_futile;      /* the path of its call leads nowhere, and its claim keeps it so */
    const Call *call;    /* in progress, or NULL */
    const Call *waiting; /* a call that it is about to make, once it is its turn */
    uint64_t turn;
    long async_call;    /* the number of one in progress that async.h follows, or 0 */
    uint32_t submitted; /* by that */

    /* Of the call in progress. What it acts on is held, since the process may not outlive it. */
    int file; /* an O_PATH descriptor of ours, or -1 */
    Claim *claim;
    uint64_t args[6];
    TraceeName names[2];
    Descriptor descriptor; /* that it writes to, as it was before */
    int64_t size_before;   /* and its size */
    uint64_t steps;        /* how many had ended before it */
    uint64_t changes;      /* of files, before its promise began */
    struct Watch *watch;   /* see mappings.h */
} Tracee;

/* By which the host tells it from the others. */
static inline uint32_t tracee_id(const Tracee *tracee)
{
    return tracee->request ? tracee->request | 1U << 31 : (uint32_t)tracee->pid;
}

extern Tracee tracees[];
extern size_t tracee_count;

/* A new one is at its parent's line, or else at @line. */
Tracee *tracee_find(pid_t pid, uint32_t line);
void tracee_forget(Tracee *tracee);

bool tracee_read(const Tracee *tracee, uint64_t address, void *buffer, size_t size);
bool tracee_read_string(const Tracee *tracee, uint64_t address, char buffer[PATH_MAX]);

/* How many bytes @count iovecs hold. */
size_t tracee_vector_size(const Tracee *tracee, uint64_t iovecs, size_t count);

/* Reads @size bytes of what @count iovecs hold, from number @skip on. */
bool tracee_gather(const Tracee *tracee, uint64_t iovecs, size_t count, size_t skip, void *buffer,
                   size_t size);

ProcPath proc_path(pid_t pid, const char *format, ...) __attribute__((format(printf, 2, 3)));

/* Paths by which we reach a descriptor of the tracee, and one of our own. */
ProcPath tracee_fd_path(const Tracee *tracee, int fd);
ProcPath own_fd_path(int fd);

Descriptor tracee_descriptor(const Tracee *tracee, int fd);

/* Returns a copy of a descriptor, or -1. Closing that has no effect on the file. */
int tracee_borrow(const Tracee *tracee, int fd);

const char *tracee_program(Tracee *tracee);

/* Returns a number that grows whenever the tracee has run, or -1 if it may be running now. */
int64_t tracee_activity(const Tracee *tracee);
