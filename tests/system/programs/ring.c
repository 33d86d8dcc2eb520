/* SPDX-License-Identifier: GPL-2.0-or-later */
/* ring HOW: requests of io_uring whose effect cannot be read off when they are submitted. */
#include <err.h>
#include <errno.h>
#include <fcntl.h>
#include <linux/io_uring.h>
#include <stdint.h>
#include <string.h>
#include <sys/mman.h>
#include <sys/syscall.h>
#include <unistd.h>

#define SIZE 4096
#define TEXT(text) ((uintptr_t)(text))

typedef struct io_uring_sqe Entry;

static struct io_uring_params layout;
static int ring;
static char *queues;
static Entry *entries;
static uint32_t submitted;

static void enter(unsigned count, unsigned wait)
{
    if (syscall(SYS_io_uring_enter, ring, count, wait, IORING_ENTER_GETEVENTS, NULL, 0) < 0) {
        err(1, "io_uring_enter");
    }
}

/* Waits until @wait have completed in all. */
static void submit(const Entry *list, unsigned count, unsigned wait)
{
    for (unsigned i = 0; i < count; i++, submitted++) {
        entries[submitted] = list[i];
        ((uint32_t *)(queues + layout.sq_off.array))[submitted] = submitted;
    }
    __atomic_store_n((uint32_t *)(queues + layout.sq_off.tail), submitted, __ATOMIC_RELEASE);
    enter(count, wait);
}

static int count_failures(void)
{
    const struct io_uring_cqe *results = (void *)(queues + layout.cq_off.cqes);
    int count = 0;

    for (uint32_t i = 0; i < submitted; i++) {
        count += results[i].res < 0;
    }
    return count;
}

static void copy(int fd)
{
    static char buffer[4] = "????";

    submit((Entry[]){{IORING_OP_READ, IOSQE_IO_LINK, .fd = open("source", O_RDONLY),
                      .addr = TEXT(buffer), .len = 4, .user_data = 1},
                     {IORING_OP_WRITE, IOSQE_IO_LINK, .fd = fd, .addr = TEXT(buffer), .len = 4,
                      .user_data = 2},
                     {IORING_OP_FSYNC, .fd = fd, .user_data = 3}},
           3, 3);
}

static void append(int fd)
{
    fcntl(fd, F_SETFL, O_APPEND);
    submit((Entry[]){{IORING_OP_WRITE, .fd = fd, .addr = TEXT("one\n"), .len = 4, .user_data = 1},
                     {IORING_OP_WRITE, .fd = fd, .addr = TEXT("two\n"), .len = 4, .user_data = 2},
                     {IORING_OP_WRITE, .fd = fd, .addr = TEXT("six\n"), .len = 4, .user_data = 3}},
           3, 3);
    fsync(fd);
}

/* The chain's end is held up by a pipe, while a later write goes where its sync has been. */
static void alike(int fd)
{
    static char byte;
    int ends[2];

    if (pipe(ends) != 0) {
        err(1, "pipe");
    }
    submit((Entry[]){{IORING_OP_WRITE, IOSQE_IO_LINK, .fd = fd, .addr = TEXT("one\n"), .len = 4},
                     {IORING_OP_FSYNC, IOSQE_IO_LINK, .fd = fd},
                     {IORING_OP_READ, .fd = ends[0], .addr = TEXT(&byte), .len = 1}},
           3, 2);
    if (pwrite(fd, "two\n", 4, 4) != 4 || write(ends[1], "", 1) != 1) {
        err(1, "write");
    }
    enter(0, 3);
}

static void names(int fd)
{
    submit((Entry[]){{IORING_OP_WRITE, IOSQE_IO_LINK, .fd = fd, .addr = TEXT("one\n"), .len = 4},
                     {IORING_OP_FSYNC, IOSQE_IO_LINK, .fd = fd},
                     {IORING_OP_RENAMEAT, IOSQE_IO_LINK, .fd = AT_FDCWD, .addr = TEXT("data"),
                      .len = AT_FDCWD, .addr2 = TEXT("final")},
                     {IORING_OP_FSYNC, .fd = open(".", O_RDONLY)}},
           4, 4);
    submit((Entry[]){{IORING_OP_LINKAT, .fd = AT_FDCWD, .addr = TEXT("final"), .len = AT_FDCWD,
                      .addr2 = TEXT("second"), .user_data = 1},
                     {IORING_OP_UNLINKAT, .fd = AT_FDCWD, .addr = TEXT("source"), .user_data = 2},
                     {IORING_OP_MKDIRAT, .fd = AT_FDCWD, .addr = TEXT("made"), .len = 0755,
                      .user_data = 3},
                     {IORING_OP_SYMLINKAT, .fd = AT_FDCWD, .addr = TEXT("nowhere"),
                      .addr2 = TEXT("link"), .user_data = 4}},
           4, 8);
    sync();
}

int main(int argc, char **argv)
{
    const char *how = argv[argc - 1];
    int fd = open("data", O_RDWR | O_CREAT, 0644);

    ring = (int)syscall(SYS_io_uring_setup, 8, &layout);
    queues = mmap(NULL, SIZE, PROT_READ | PROT_WRITE, MAP_SHARED, ring, IORING_OFF_SQ_RING);
    entries = mmap(NULL, SIZE, PROT_READ | PROT_WRITE, MAP_SHARED, ring, IORING_OFF_SQES);
    if (strcmp(how, "copy") == 0) {
        copy(fd);
    } else if (strcmp(how, "append") == 0) {
        append(fd);
    } else if (strcmp(how, "alike") == 0) {
        alike(fd);
    } else if (strcmp(how, "names") == 0) {
        names(fd);
    } else {
        submit(
            &(Entry){IORING_OP_OPENAT, .fd = AT_FDCWD, .addr = TEXT("new"), .open_flags = O_CREAT},
            1, 1);
    }
    return strcmp(how, "fall-back") == 0 ? 0 : count_failures();
}
