/* SPDX-License-Identifier: GPL-2.0-or-later */
#include "guest/recorder/async.h"

#include "guest/agent/channel.h"
#include "guest/recorder/calls.h"
#include "guest/recorder/steps.h"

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
    struct iovec bytes; /* with no length if the file has to be read for them */
    size_t size;
    char *paths[2];
    bool started;
    bool answered; /* a completion with its key has come, which may be another's */
    int64_t result;
};

/* What it waits for may be a read into the same buffer. */
static bool awaits_its_bytes(const Pending *pending, const Submission *of)
{
    const Request *other = pending->first;

    while (other && other->submission.number) {
        other = other->next;
    }
    return other && (of->linked || of->drains);
}

static void copy_bytes(Request *request, const Tracee *submitter, bool are_there)
{
    const Submission *from = &request->submission;
    size_t size =
        from->vector ? tracee_vector_size(submitter, from->address, from->length) : from->length;
    void *copy = are_there && size <= INT_MAX ? malloc(size + 1) : NULL;

    request->size = size;
    request->bytes = (struct iovec){copy, size};
    if (!copy ||
        !(from->vector ? tracee_gather(submitter, from->address, from->length, 0, copy, size)
                       : tracee_read(submitter, from->address, copy, size))) {
        request->bytes.iov_len = 0;
    }
}

static char *copy_path(const Tracee *submitter, uint64_t address)
{
    char path[PATH_MAX];

    return address && tracee_read_string(submitter, address, path) ? strdup(path) : NULL;
}

static const char *last_name(const char *path)
{
    const char *name = path + strlen(path);

    while (name > path && name[-1] == '/') {
        name--;
    }
    while (name > path && name[-1] != '/') {
        name--;
    }
    return name;
}

bool async_uses_name(const Pending *pending, const Tracee *submitter, uint64_t path)
{
    char *text = copy_path(submitter, path);
    bool used = false;

    for (const Request *request = pending->first; request && text; request = request->next) {
        for (int i = 0; i < 2 && request->paths[i]; i++) {
            const char *name = last_name(request->paths[i]);

            /* As its own name, or as that of a directory on the way. */
            for (const char *part = text; *part;
                 part += strcspn(part, "/"), part += *part != '\0') {
                used |= strcspn(part, "/") == strcspn(name, "/") &&
                        strncmp(part, name, strcspn(name, "/")) == 0;
            }
        }
    }
    free(text);
    return used;
}

static void set_arguments(Request *request)
{
    const Submission *of = &request->submission;
    uint64_t *args = request->stand_in.args, fd = (uint64_t)of->fd, other = (uint64_t)of->other_fd,
             first = (uintptr_t)request->paths[0], second = (uintptr_t)request->paths[1];

    memcpy(args,
           of->number == SYS_fallocate   ? (uint64_t[6]){fd, of->flags, of->offset, of->length}
           : of->number == SYS_symlinkat ? (uint64_t[6]){first, fd, second}
           : first                       ? (uint64_t[6]){fd, first, other, second, of->flags}
                   : (uint64_t[6]){fd, (uintptr_t)&request->bytes, 1, of->offset, 0, of->flags},
           sizeof request->stand_in.args);
}

static void start(Request *request)
{
    const Submission *of = &request->submission;
    Tracee *stand_in = &request->stand_in;

    request->started = true;
    set_arguments(request);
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
    request->submission.other_fd =
        submission->other_path ? fcntl(submission->other_fd, F_DUPFD_CLOEXEC, 0) : -1;
    request->paths[0] = copy_path(submitter, submission->path);
    request->paths[1] = copy_path(submitter, submission->other_path);
    request->stand_in =
        (Tracee){.pid = getpid(), .group = getpid(), .line = submitter->line, .request = ++count};
    memcpy(request->stand_in.program, tracee_program(submitter), sizeof submitter->program);
    if (submission->number == SYS_pwritev2) {
        copy_bytes(request, submitter, !awaits_its_bytes(pending, submission));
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
    if (request->submission.other_fd >= 0) {
        close(request->submission.other_fd);
    }
    free(request->paths[0]);
    free(request->paths[1]);
    free(request->bytes.iov_base);
    free(request);
}

static int64_t full_result(const Request *request)
{
    return (int64_t)request->size;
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

/* Whether each other one with the key of @taker, the first, has to wait for it. */
static bool comes_first(const Pending *pending, const Request *taker)
{
    bool waits = false;

    for (const Request *request = pending->first; request; request = request->next) {
        waits = request == taker || (waits && request->submission.linked);
        if (request->submission.key == taker->submission.key && !waits &&
            (request->answered || !request->submission.silent)) {
            return false;
        }
    }
    return true;
}

/* Any of the syncs that wait may have begun by now, and must not promise what comes later. */
static void start_all(const Pending *pending)
{
    for (Request *request = pending->first; request; request = request->next) {
        if (!request->started) {
            step_remark("what an asynchronous sync promises of the requests that it waits for, "
                        "where several that do not wait for each other have one user_data");
            start(request);
        }
    }
}

/* Which of several with one key a completion is of, only their links tell. Else they end together.
 */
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
    if (comes_first(pending, taker)) {
        end_silent(pending, taker, result >= 0);
        end(pending, taker, result);
        start_what_may(pending);
        return;
    }
    start_all(pending);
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
