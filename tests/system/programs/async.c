/* SPDX-License-Identifier: GPL-2.0-or-later */
/* async HOW: changes the file "data" by Linux AIO or io_uring, and syncs it so. */
#include <err.h>
#include <errno.h>
#include <fcntl.h>
#include <linux/aio_abi.h>
#include <linux/io_uring.h>
#include <stdint.h>
#include <string.h>
#include <sys/mman.h>
#include <sys/syscall.h>
#include <unistd.h>

#define SIZE 4096

static char bytes[2][SIZE] __attribute__((aligned(SIZE)));

static long must(long result)
{
    if (result < 0) {
        err(1, "a call failed");
    }
    return result;
}

static void run_aio(aio_context_t context, struct iocb *blocks, long count)
{
    struct iocb *list[] = {blocks, blocks + 1};
    struct io_event events[2];

    must(syscall(SYS_io_submit, context, count, list));
    must(syscall(SYS_io_getevents, context, count, count, events, NULL));
    for (long i = 0; i < count; i++) {
        must(events[i].res);
    }
}

static void by_aio(int fd, int syncs, int races)
{
    struct iocb blocks[2] = {0};
    aio_context_t context = 0;

    must(syscall(SYS_io_setup, 8, &context));
    for (int i = 0; i < 2; i++) {
        blocks[i] = (struct iocb){.aio_lio_opcode = IOCB_CMD_PWRITE,
                                  .aio_fildes = fd,
                                  .aio_buf = (uintptr_t)bytes[i],
                                  .aio_nbytes = SIZE,
                                  .aio_offset = (long)i * SIZE};
    }
    if (races) { /* nothing makes the sync wait for the write */
        blocks[0] = blocks[1];
        blocks[1] = (struct iocb){.aio_lio_opcode = IOCB_CMD_FDSYNC, .aio_fildes = fd};
    }
    run_aio(context, blocks, 2);
    if (races) {
        return;
    }
    blocks[0].aio_lio_opcode = IOCB_CMD_PREAD;
    run_aio(context, blocks, 1);
    blocks[0] = (struct iocb){.aio_lio_opcode = IOCB_CMD_FSYNC, .aio_fildes = fd};
    run_aio(context, blocks, syncs);
}

/* Two writes, one of them to a registered file, and a sync, in one chain. Then a refused open. */
static void by_uring(int fd, int syncs, int same_keys)
{
    struct io_uring_params layout = {0};
    int ring = (int)must(syscall(SYS_io_uring_setup, 4, &layout)), count = 2 + syncs;
    char *queues = mmap(NULL, SIZE, PROT_READ | PROT_WRITE, MAP_SHARED, ring, IORING_OFF_SQ_RING);
    struct io_uring_sqe *entries =
        mmap(NULL, SIZE, PROT_READ | PROT_WRITE, MAP_SHARED, ring, IORING_OFF_SQES);
    const struct io_uring_cqe *results = (void *)(queues + layout.cq_off.cqes);
    uint32_t *order = (uint32_t *)(queues + layout.sq_off.array),
             *tail = (uint32_t *)(queues + layout.sq_off.tail);

    must(syscall(SYS_io_uring_register, ring, IORING_REGISTER_FILES, &fd, 1));
    entries[0] = (struct io_uring_sqe){IORING_OP_WRITE, IOSQE_IO_LINK, .fd = fd,
                                       .addr = (uintptr_t)bytes[0], .len = SIZE};
    entries[1] = (struct io_uring_sqe){IORING_OP_WRITE, IOSQE_IO_LINK | IOSQE_FIXED_FILE,
                                       .off = SIZE, .addr = (uintptr_t)bytes[1], .len = SIZE};
    entries[2] = (struct io_uring_sqe){IORING_OP_FSYNC, .fd = fd};
    entries[count] =
        (struct io_uring_sqe){IORING_OP_OPENAT2, .fd = AT_FDCWD, .addr = (uintptr_t) "data"};
    for (int i = 0; i <= count; i++) {
        entries[i].user_data = same_keys ? 0 : i;
        order[i] = i;
    }
    __atomic_store_n(tail, count + 1, __ATOMIC_RELEASE);
    must(syscall(SYS_io_uring_enter, ring, count, count, IORING_ENTER_GETEVENTS, NULL, 0));
    must(syscall(SYS_io_uring_enter, ring, 1, count + 1, IORING_ENTER_GETEVENTS, NULL, 0));
    for (int i = 0; i <= count; i++) {
        if (results[i].res != (i < 2 ? SIZE : i < count ? 0 : -EINVAL)) {
            errx(1, "request %d gives %d", i, results[i].res);
        }
    }
}

int main(int argc, char **argv)
{
    const char *how = argv[argc - 1];
    int fd =
        (int)must(open("data", O_RDWR | O_CREAT | (strstr(how, "direct") ? O_DIRECT : 0), 0644));

    memset(bytes[0], 'a', SIZE);
    memset(bytes[1], 'b', SIZE);
    if (strstr(how, "aio")) {
        by_aio(fd, strstr(how, "sync") != NULL, strstr(how, "race") != NULL);
    } else {
        by_uring(fd, strstr(how, "sync") != NULL, strstr(how, "alike") != NULL);
    }
    return 0;
}
