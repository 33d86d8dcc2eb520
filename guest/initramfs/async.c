/* SPDX-License-Identifier: GPL-2.0-or-later */
#include "guest/initramfs/async.h"

#include "guest/initramfs/calls.h"
#include "guest/initramfs/channel.h"

#include <errno.h>
#include <fcntl.h>
#include <stdlib.h>
#include <string.h>
#include <sys/syscall.h>
#include <sys/uio.h>
#include <unistd.h>

struct Request {
    Request *next;
    Submission submission; /* its descriptor is our own copy */
    Tracee stand_in;
    struct iovec bytes;
    bool started;
    bool answered; /* a completion with its key has come, which may be another's */
    int64_t result;
};

static void copy_bytes(Request *request, const Tracee *submitter)
{
    const Submission *from = &request->submission;
    size_t size =
        from->vector ? tracee_vector_size(submitter, from->address, from->length) : from->length;
    void *copy = size <= INT_MAX ? malloc(size + 1) : NULL;

    request->bytes = (struct iovec){copy, size};
    if (!copy ||
        !(from->vector ? tracee_gather(submitter, from->address, from->length, 0, copy, size)
                       : tracee_read(submitter, from->address, copy, size))) {
        request->bytes.iov_len = 0; /* the file is read for them */
    }
}

static void start(Request *request)
{
    const Submission *of = &request->submission;
    Tracee *stand_in = &request->stand_in;
    uint64_t fd = (uint64_t)of->fd;

    request->started = true;
    memcpy(stand_in->args,
           of->number == SYS_fallocate
               ? (uint64_t[6]){fd, of->flags, of->offset, of->length}
               : (uint64_t[6]){fd, (uintptr_t)&request->bytes, 1, of->offset, 0, of->flags},
           sizeof stand_in->args);
    if (of->number && of->fd >= 0 && calls_prepare(stand_in, syscall_find(of->number))) {
        calls_enter(stand_in);
    }
}

/* A change may reach the disk at any time, but a sync promises nothing of what it waits for. */
static void start_what_may(const Pending *pending)
{
    const Request *before = NULL;

    for (Request *request = pending->first; request; before = request, request = request->next) {
        const Submission *of = &request->submission;
        bool syncs = of->number == SYS_fsync || of->number == SYS_fdatasync;

        if (!request->started && !(syncs && before && (of->drains || of->linked))) {
            start(request);
        }
    }
}

void async_submit(Pending *pending, Tracee *submitter, const Submission *submission)
{
    static uint32_t count;
    Request *request = calloc(1, sizeof *request), **end = &pending->first;

    if (!request) {
        die("out of memory");
    }
    request->submission = *submission;
    request->submission.fd = submission->number ? fcntl(submission->fd, F_DUPFD_CLOEXEC, 0) : -1;
    request->stand_in =
        (Tracee){.pid = getpid(), .group = getpid(), .line = submitter->line, .request = ++count};
    memcpy(request->stand_in.program, tracee_program(submitter), sizeof submitter->program);
    if (submission->number == SYS_pwritev2) {
        copy_bytes(request, submitter);
    }
    while (*end) {
        end = &(*end)->next;
    }
    *end = request;
    start_what_may(pending);
}

static void end(Pending *pending, Request *request, int64_t result)
{
    Request **link = &pending->first;

    while (*link != request) {
        link = &(*link)->next;
    }
    *link = request->next;
    if (request->next) {
        request->next->submission.linked &= request->submission.linked;
    }
    if (!request->started && result >= 0) {
        start(request);
    }
    calls_leave(&request->stand_in, result);
    if (request->submission.fd >= 0) {
        close(request->submission.fd);
    }
    free(request->bytes.iov_base);
    free(request);
}

static int64_t full_result(const Request *request)
{
    return (int64_t)request->bytes.iov_len;
}

/* Ends those that have no completion of their own, and that @successor has waited for. */
static void end_silent(Pending *pending, const Request *successor, bool succeeded)
{
    for (Request *before = pending->first; before && before != successor; before = before->next) {
        if (before->next == successor && successor->submission.linked &&
            before->submission.silent) {
            end_silent(pending, before, succeeded);
            end(pending, before, succeeded ? full_result(before) : RESULT_KILLED);
            return;
        }
    }
}

/* Which of several with one key a completion is of, nothing tells. So they end together. */
void async_complete(Pending *pending, uint64_t key, int64_t result)
{
    unsigned count = 0, open = 0;
    int64_t missing = 0;
    Request *taker = NULL;

    for (Request *request = pending->first; request; request = request->next) {
        if (request->submission.key == key && !request->answered &&
            (!taker || taker->submission.silent)) {
            taker = request;
        }
    }
    if (!taker) {
        return;
    }
    taker->answered = true;
    taker->result = result;
    for (const Request *request = pending->first; request; request = request->next) {
        if (request->submission.key == key && (request->answered || !request->submission.silent)) {
            count++;
            open += !request->answered;
            missing += request->result < 0 ? INT_MAX : full_result(request) - request->result;
        }
    }
    for (Request *request = pending->first, *next; request && !open; request = next) {
        next = request->next;
        if (request->submission.key == key && request->answered) {
            int64_t own = count == 1 ? result : missing > 0 ? RESULT_KILLED : full_result(request);

            end_silent(pending, request, own >= 0);
            end(pending, request, own);
            start_what_may(pending);
        }
    }
}

void async_refuse(Pending *pending)
{
    Request *last = pending->first;

    while (last && last->next) {
        last = last->next;
    }
    if (last) {
        end(pending, last, -EAGAIN);
    }
}

void async_abandon(Pending *pending)
{
    while (pending->first) {
        end(pending, pending->first, RESULT_KILLED);
    }
}
