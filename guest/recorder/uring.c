/* SPDX-License-Identifier: GPL-2.0-or-later */
/*
 * io_uring. We map each ring too. What could change a file unseen is refused, as a kernel that is
 * too old for it would.
 */
#include "guest/agent/channel.h"
#include "guest/recorder/async.h"
#include "guest/recorder/steps.h"

#include <fcntl.h>
#include <linux/io_uring.h>
#include <stdlib.h>
#include <sys/mman.h>
#include <sys/param.h>
#include <sys/syscall.h>
#include <unistd.h>

/* Newer than the headers may be. */
enum {
    SETUP_SQE128 = 1 << 10,
    SETUP_CQE32 = 1 << 11,
    SETUP_NO_MMAP = 1 << 14,
    SETUP_NO_SQARRAY = 1 << 16,
    SETUP_UNKNOWN = -(1 << 18),
    REGISTER_RING_FDS = 20,
    REGISTER_RESIZE_RINGS = 33,
    ENTRY_IS_SILENT = 1 << 6,
    OP_LAST_KNOWN = 47,
    OP_UNKNOWN = 255,
};

#define MAX_FIXED 1024

typedef struct Ring {
    struct Ring *next;
    pid_t group;
    int fd; /* in that process */
    struct io_uring_params layout;
    char *queues, *entries;
    size_t queues_size, entry_size;
    uint32_t submitted, completed; /* as far as we have seen */
    bool links;                    /* the last entry is linked to the next */
    int fixed[MAX_FIXED];          /* our descriptors of its registered files, plus 1 */
    Pending pending;
} Ring;

static Ring *rings;

static uint32_t word_at(const Ring *ring, uint32_t offset)
{
    return __atomic_load_n((const uint32_t *)(ring->queues + offset), __ATOMIC_ACQUIRE);
}

static void set_fixed(Ring *ring, uint32_t index, int fd)
{
    if (ring->fixed[index]) {
        close(ring->fixed[index] - 1);
    }
    ring->fixed[index] = fd + 1;
}

static void forget_rings(pid_t group, int fd)
{
    for (Ring **link = &rings, *ring; (ring = *link);) {
        if ((group && ring->group != group) || (fd >= 0 && ring->fd != fd)) {
            link = &ring->next;
            continue;
        }
        *link = ring->next;
        async_abandon(&ring->pending);
        for (uint32_t i = 0; i < MAX_FIXED; i++) {
            set_fixed(ring, i, -1);
        }
        munmap(ring->queues, ring->queues_size);
        munmap(ring->entries, ring->layout.sq_entries * ring->entry_size);
        free(ring);
    }
}

static size_t completion_size(const Ring *ring)
{
    return sizeof(struct io_uring_cqe) * (ring->layout.flags & SETUP_CQE32 ? 2 : 1);
}

static void add_ring(const Tracee *tracee, int fd)
{
    Ring *ring = calloc(1, sizeof *ring);
    int ours = tracee_borrow(tracee, fd);

    forget_rings(tracee->group, fd);
    if (!ring || !tracee_read(tracee, tracee->args[1], &ring->layout, sizeof ring->layout)) {
        die("cannot follow an io_uring");
    }

    const struct io_uring_params *layout = &ring->layout;
    ring->entry_size = sizeof(struct io_uring_sqe) * (layout->flags & SETUP_SQE128 ? 2 : 1);
    ring->queues_size = MAX(layout->cq_off.cqes + layout->cq_entries * completion_size(ring),
                            layout->sq_off.array + layout->sq_entries * sizeof(uint32_t));
    ring->queues = mmap(NULL, ring->queues_size, PROT_READ, MAP_SHARED, ours, IORING_OFF_SQ_RING);
    ring->entries = mmap(NULL, layout->sq_entries * ring->entry_size, PROT_READ | PROT_WRITE,
                         MAP_SHARED, ours, IORING_OFF_SQES);
    if (ring->queues == MAP_FAILED || ring->entries == MAP_FAILED) {
        die("cannot map an io_uring: %m");
    }
    close(ours);
    ring->group = tracee->group;
    ring->fd = fd;
    ring->next = rings;
    rings = ring;
}

/* A ring that was inherited, or whose descriptor was copied, is not known. */
static Ring *ring_of(const Tracee *tracee)
{
    Ring *ring = rings;

    while (ring && (ring->group != tracee->group || ring->fd != (int)tracee->args[0])) {
        ring = ring->next;
    }
    return ring;
}

/* Returns in words why it is refused, or NULL. */
static const char *refusal_of(const Ring *ring, const Tracee *tracee,
                              const struct io_uring_sqe *entry)
{
    switch (entry->opcode) {
    case IORING_OP_OPENAT:
        return entry->open_flags & (O_CREAT | O_TRUNC | (O_TMPFILE & ~O_DIRECTORY)) ||
                       entry->file_index
                   ? "an open by io_uring that creates, truncates or registers its file"
                   : NULL;
    case IORING_OP_WRITE:
    case IORING_OP_WRITEV:
    case IORING_OP_WRITE_FIXED:
        return entry->off == UINT64_MAX && entry->flags & IOSQE_IO_LINK
                   ? "a linked write of io_uring at the file position"
                   : NULL;
    case IORING_OP_RENAMEAT:
    case IORING_OP_LINKAT:
    case IORING_OP_SYMLINKAT:
    case IORING_OP_UNLINKAT:
    case IORING_OP_MKDIRAT:
        return async_uses_name(&ring->pending, tracee, entry->addr) ||
                       async_uses_name(&ring->pending, tracee, entry->addr2)
                   ? "two requests of io_uring that change one name and are under way together"
                   : NULL;
    case IORING_OP_OPENAT2:
        return "io_uring's openat2";
    case IORING_OP_FILES_UPDATE:
        return "io_uring's request to update registered files";
    case IORING_OP_SPLICE:
        return "io_uring's splice";
    case IORING_OP_FSETXATTR:
    case IORING_OP_SETXATTR:
        return "io_uring's setxattr";
    default:
        return entry->opcode > OP_LAST_KNOWN || entry->opcode == IORING_OP_URING_CMD
                   ? "a command of io_uring, or a request that is newer than Linux 6.0"
                   : NULL;
    }
}

static long call_of(const struct io_uring_sqe *entry)
{
    switch (entry->opcode) {
    case IORING_OP_WRITE:
    case IORING_OP_WRITEV:
    case IORING_OP_WRITE_FIXED:
        return SYS_pwritev2;
    case IORING_OP_FSYNC: /* one of a range promises less than we can tell */
        return entry->off || entry->len                     ? 0
               : entry->fsync_flags & IORING_FSYNC_DATASYNC ? SYS_fdatasync
                                                            : SYS_fsync;
    case IORING_OP_FALLOCATE:
        return SYS_fallocate;
    case IORING_OP_RENAMEAT:
        return SYS_renameat2;
    case IORING_OP_LINKAT:
        return SYS_linkat;
    case IORING_OP_SYMLINKAT:
        return SYS_symlinkat;
    case IORING_OP_UNLINKAT:
        return SYS_unlinkat;
    case IORING_OP_MKDIRAT:
        return SYS_mkdirat;
    default:
        return 0;
    }
}

/* An absolute path ignores the descriptor, which may then be anything. */
static int borrow_directory(const Tracee *tracee, int fd)
{
    int ours = fd == AT_FDCWD ? -1 : tracee_borrow(tracee, fd);

    return ours >= 0 ? ours : open(proc_path(tracee->pid, "cwd").text, O_PATH | O_CLOEXEC);
}

static bool is_on_names(long number)
{
    const Call *call = number ? syscall_find(number) : NULL;

    return call && (call->kind == CALL_NAME || call->kind == CALL_CREATE);
}

static void submit(Ring *ring, Tracee *tracee, struct io_uring_sqe *entry)
{
    const char *refusal = refusal_of(ring, tracee, entry);

    if (refusal) {
        step_refuse(refusal);
        entry->opcode = OP_UNKNOWN;
    }

    bool allocates = entry->opcode == IORING_OP_FALLOCATE,
         is_fixed = entry->flags & IOSQE_FIXED_FILE;
    Submission submission = {
        .key = entry->user_data,
        .number = call_of(entry),
        .fd = -1,
        .other_fd = -1,
        .offset = entry->off,
        .length = allocates ? entry->addr : entry->len,
        .address = entry->addr,
        .vector = entry->opcode == IORING_OP_WRITEV,
        .flags = allocates ? entry->len : (uint32_t)entry->rw_flags,
        .linked = ring->links,
        .drains = entry->flags & IOSQE_IO_DRAIN,
        .silent = entry->flags & ENTRY_IS_SILENT,
    };

    if (is_on_names(submission.number)) {
        is_fixed = false;
        submission.fd = borrow_directory(tracee, entry->fd);
        submission.other_fd = borrow_directory(tracee, (int)entry->len);
        submission.path = entry->addr;
        submission.other_path = entry->addr2;
    } else if (submission.number) {
        submission.fd = !is_fixed                         ? tracee_borrow(tracee, entry->fd)
                        : (unsigned)entry->fd < MAX_FIXED ? ring->fixed[entry->fd] - 1
                                                          : -1;
    }
    ring->links = entry->flags & (IOSQE_IO_LINK | IOSQE_IO_HARDLINK);
    async_submit(&ring->pending, tracee, &submission);
    if (submission.fd >= 0 && !is_fixed) {
        close(submission.fd);
    }
    if (submission.other_fd >= 0) {
        close(submission.other_fd);
    }
}

/* What the kernel leaves in the queue is taken later, and is seen only once. */
static void take_entries(Ring *ring, Tracee *tracee)
{
    const struct io_uring_params *layout = &ring->layout;
    uint32_t head = word_at(ring, layout->sq_off.head), mask = layout->sq_entries - 1;
    uint32_t count = MIN(MIN(word_at(ring, layout->sq_off.tail) - head, layout->sq_entries),
                         (uint32_t)tracee->args[1]);

    for (ring->links = false; ring->submitted - head < count; ring->submitted++) {
        uint32_t slot = ring->submitted & mask;
        uint32_t index = layout->flags & SETUP_NO_SQARRAY
                             ? slot
                             : word_at(ring, layout->sq_off.array + slot * (uint32_t)sizeof slot);

        if (index <= mask) {
            submit(ring, tracee, (struct io_uring_sqe *)(ring->entries + index * ring->entry_size));
        }
    }
}

/* Finds which registered files a call sets: @count from number @first on, listed at @address. */
static bool sets_files(const Tracee *tracee, uint32_t *first, uint32_t *count, uint64_t *address)
{
    uint32_t opcode = (uint32_t)tracee->args[1];
    struct io_uring_rsrc_update2 update = {0};
    struct io_uring_rsrc_register all = {0};

    *first = 0;
    *count = opcode == IORING_UNREGISTER_FILES ? MAX_FIXED : (uint32_t)tracee->args[3];
    *address = tracee->args[2];
    if (opcode == IORING_REGISTER_FILES2) {
        tracee_read(tracee, *address, &all, sizeof all);
        *count = all.nr;
        *address = all.data;
    } else if (opcode == IORING_REGISTER_FILES_UPDATE || opcode == IORING_REGISTER_FILES_UPDATE2) {
        bool is_old = opcode == IORING_REGISTER_FILES_UPDATE;

        tracee_read(tracee, *address, &update,
                    is_old ? sizeof(struct io_uring_files_update) : sizeof update);
        *first = update.offset;
        *count = is_old ? *count : update.nr;
        *address = update.data;
    } else {
        return opcode == IORING_REGISTER_FILES || opcode == IORING_UNREGISTER_FILES;
    }
    return true;
}

static bool may_register(const Tracee *tracee)
{
    uint32_t first, count;
    uint64_t address;

    return tracee->args[1] != REGISTER_RING_FDS && tracee->args[1] != REGISTER_RESIZE_RINGS &&
           (!sets_files(tracee, &first, &count, &address) || (uint64_t)first + count <= MAX_FIXED);
}

static AsyncCall follow_unless(bool refused, const char *what)
{
    if (refused) {
        step_refuse(what);
    }
    return refused ? ASYNC_REFUSED : ASYNC_FOLLOWED;
}

AsyncCall uring_enter(Tracee *tracee, long number)
{
    Ring *ring = ring_of(tracee);
    struct io_uring_params wish = {0};

    if (number == SYS_io_uring_setup) {
        tracee_read(tracee, tracee->args[1], &wish, sizeof wish);
        return follow_unless(
            wish.flags & (IORING_SETUP_SQPOLL | SETUP_NO_MMAP | SETUP_UNKNOWN),
            "an io_uring with a polling thread, the program's own memory or newer flags");
    }
    if (number != SYS_io_uring_enter && number != SYS_io_uring_register) {
        return ASYNC_NOT_MINE;
    }
    if (number == SYS_io_uring_enter && ring) {
        take_entries(ring, tracee);
    }
    return ring ? follow_unless(number == SYS_io_uring_register && !may_register(tracee),
                                "an io_uring that is registered or resized, or has over 1,024 "
                                "registered files")
                : follow_unless(true,
                                "an io_uring that was inherited, or whose descriptor was copied");
}

void uring_leave(Tracee *tracee, long number, int64_t result)
{
    Ring *ring = number == SYS_io_uring_register && result >= 0 ? ring_of(tracee) : NULL;
    uint32_t first, count;
    uint64_t address;

    if (number == SYS_io_uring_setup && result >= 0) {
        add_ring(tracee, (int)result);
    }
    if (!ring || !sets_files(tracee, &first, &count, &address)) {
        return;
    }
    for (uint32_t i = 0; i < count && first + i < MAX_FIXED; i++) {
        int fd = -1;

        if (address) {
            tracee_read(tracee, address + i * sizeof fd, &fd, sizeof fd);
        }
        if (fd != IORING_REGISTER_FILES_SKIP) {
            set_fixed(ring, first + i, fd < 0 ? -1 : tracee_borrow(tracee, fd));
        }
    }
}

void uring_poll(void)
{
    for (Ring *ring = rings; ring; ring = ring->next) {
        const struct io_uring_params *layout = &ring->layout;

        for (uint32_t tail = word_at(ring, layout->cq_off.tail); ring->completed != tail;
             ring->completed++) {
            const struct io_uring_cqe *entry =
                (const void *)(ring->queues + layout->cq_off.cqes +
                               (ring->completed & (layout->cq_entries - 1)) *
                                   completion_size(ring));

            if (!(entry->flags & IORING_CQE_F_MORE)) {
                async_complete(&ring->pending, entry->user_data, entry->res);
            }
        }
    }
}

void uring_forget(pid_t group)
{
    forget_rings(group, -1);
}
