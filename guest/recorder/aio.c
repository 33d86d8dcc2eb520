/* SPDX-License-Identifier: GPL-2.0-or-later */
/* Linux AIO. A context's id is the address of its ring of completions, in its process's memory. */
#include "guest/agent/channel.h"
#include "guest/recorder/async.h"

#include <linux/aio_abi.h>
#include <stdlib.h>
#include <sys/syscall.h>
#include <unistd.h>

/* As in fs/aio.c. The events follow. */
typedef struct {
    uint32_t id, size, head, tail, magic, compatible, incompatible, length;
} RingHeader;

typedef struct Context {
    struct Context *next;
    Tracee owner; /* for its memory */
    uint64_t address;
    uint32_t seen; /* the index of the next event */
    Pending pending;
} Context;

static Context *contexts;

static Context *context_of(const Tracee *tracee)
{
    Context *context = contexts;

    while (context &&
           (context->owner.pid != tracee->group || context->address != tracee->args[0])) {
        context = context->next;
    }
    if (!context) {
        if (!(context = malloc(sizeof *context))) {
            die("out of memory");
        }
        *context = (Context){contexts, {.pid = tracee->group}, .address = tracee->args[0]};
        contexts = context;
    }
    return context;
}

static void submit(Context *context, Tracee *tracee, uint64_t address, const struct iocb *block)
{
    unsigned opcode = block->aio_lio_opcode;
    Submission submission = {
        .key = address,
        .number = opcode == IOCB_CMD_PWRITE || opcode == IOCB_CMD_PWRITEV ? SYS_pwritev2
                  : opcode == IOCB_CMD_FSYNC                              ? SYS_fsync
                  : opcode == IOCB_CMD_FDSYNC                             ? SYS_fdatasync
                                                                          : 0,
        .offset = (uint64_t)block->aio_offset,
        .length = block->aio_nbytes,
        .address = block->aio_buf,
        .vector = opcode == IOCB_CMD_PWRITEV,
        .flags = (uint32_t)block->aio_rw_flags,
    };

    submission.fd = submission.number ? tracee_borrow(tracee, (int)block->aio_fildes) : -1;
    async_submit(&context->pending, tracee, &submission);
    if (submission.fd >= 0) {
        close(submission.fd);
    }
}

AsyncCall aio_enter(Tracee *tracee, long number)
{
    if (number != SYS_io_submit) { /* of the others, only the moment of their return matters */
        return number == SYS_io_getevents || number == SYS_io_pgetevents || number == SYS_io_destroy
                   ? ASYNC_FOLLOWED
                   : ASYNC_NOT_MINE;
    }

    Context *context = context_of(tracee);
    RingHeader header;
    struct iocb block;
    uint64_t address;
    tracee->submitted = 0;
    if (!tracee_read(tracee, context->address, &header, sizeof header)) {
        return ASYNC_FOLLOWED;
    }
    context->seen = context->pending.first ? context->seen : header.tail;
    while ((int64_t)tracee->submitted < (int64_t)tracee->args[1] &&
           tracee->submitted < header.size &&
           tracee_read(tracee, tracee->args[2] + tracee->submitted * sizeof address, &address,
                       sizeof address) &&
           tracee_read(tracee, address, &block, sizeof block)) {
        submit(context, tracee, address, &block);
        tracee->submitted++;
    }
    return ASYNC_FOLLOWED;
}

void aio_leave(Tracee *tracee, long number, int64_t result)
{
    for (int64_t taken = result > 0 ? result : 0;
         number == SYS_io_submit && taken < tracee->submitted; taken++) {
        async_refuse(&context_of(tracee)->pending);
    }
    if (number == SYS_io_destroy && result == 0) {
        async_abandon(&context_of(tracee)->pending);
    }
}

void aio_poll(void)
{
    for (Context *context = contexts; context; context = context->next) {
        RingHeader header;
        struct io_event event;

        if (!context->pending.first ||
            !tracee_read(&context->owner, context->address, &header, sizeof header)) {
            continue;
        }
        while (context->seen != header.tail && header.tail < header.size &&
               tracee_read(&context->owner,
                           context->address + sizeof header + context->seen * sizeof event, &event,
                           sizeof event)) {
            context->seen = (context->seen + 1) % header.size;
            async_complete(&context->pending, event.obj, event.res);
        }
    }
}

void aio_forget(pid_t group)
{
    for (Context **link = &contexts, *context; (context = *link);) {
        if (group && context->owner.pid != group) {
            link = &context->next;
            continue;
        }
        *link = context->next;
        async_abandon(&context->pending);
        free(context);
    }
}
