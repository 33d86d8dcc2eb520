/* SPDX-License-Identifier: GPL-2.0-or-later */
/*
 * Requests that outlive the call that submits them. Each is followed as the system call that does
 * the same, made by a stand-in: a Tracee with our own process id, a descriptor of ours and a copy
 * of the bytes. That call begins at the submission, and ends when its completion is seen. The
 * recorder looks for completions before it lets any process go on, so none can act on one first.
 */
#pragma once

#include "guest/recorder/tracee.h"

typedef struct Request Request;

/* The requests of one ring that have not ended, oldest first. */
typedef struct {
    Request *first;
} Pending;

typedef struct {
    uint64_t key; /* by which its completion names it; several may have one */
    long number;  /* of the system call that it stands for; or 0 if it changes no file */
    int fd;       /* ours, and stays the caller's; or -1 */
    uint64_t offset, length;
    uint64_t address; /* of the bytes; or of `length` iovecs if `vector` */
    bool vector;
    uint32_t flags; /* RWF_, or the mode of fallocate */

    /* Of a call on names: our descriptors of its directories, and its paths in the submitter. */
    int other_fd;
    uint64_t path, other_path;

    bool linked; /* it starts once the one before it has ended */
    bool drains; /* or all of them */
    bool silent; /* it has no completion if it succeeds */
} Submission;

/* Whether one that has not ended names a file as the string at @path does. */
bool async_uses_name(const Pending *pending, const Tracee *submitter, uint64_t path);

void async_submit(Pending *pending, Tracee *submitter, const Submission *submission);
void async_complete(Pending *pending, uint64_t key, int64_t result);

/* Ends the newest request, which the kernel has not taken. */
void async_refuse(Pending *pending);

/* Ends all, of which no more will be seen. */
void async_abandon(Pending *pending);

/*
 * The two interfaces. The first of each pair is for a tracee that is about to make a system call.
 * It returns what is to become of that; with ASYNC_FOLLOWED the second gets the result.
 */
typedef enum { ASYNC_NOT_MINE, ASYNC_FOLLOWED, ASYNC_REFUSED } AsyncCall;

AsyncCall aio_enter(Tracee *tracee, long number);
void aio_leave(Tracee *tracee, long number, int64_t result);
AsyncCall uring_enter(Tracee *tracee, long number);
void uring_leave(Tracee *tracee, long number, int64_t result);

/* Each takes in the completions so far; and forgets the rings of a process, or of all for 0. */
void aio_poll(void);
void uring_poll(void);
void aio_forget(pid_t group);
void uring_forget(pid_t group);
