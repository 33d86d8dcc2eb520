/* SPDX-License-Identifier: GPL-2.0-or-later */
/* calls CASE: makes system calls that no shell command does, on the file f of 8 KiB. */
#define _GNU_SOURCE 1
#include <err.h>
#include <fcntl.h>
#include <pthread.h>
#include <signal.h>
#include <stdlib.h>
#include <string.h>
#include <sys/mman.h>
#include <sys/uio.h>
#include <sys/wait.h>
#include <unistd.h>

#define PAGE 4096

static int fd;
static char *map;

static long must(long result)
{
    if (result < 0) {
        err(1, "a call failed");
    }
    return result;
}

static char *map_file(int protection)
{
    return (char *)must((long)mmap(NULL, PAGE, protection, MAP_SHARED, fd, 0));
}

static void in_thread(void *(*function)(void *))
{
    pthread_t thread;

    pthread_create(&thread, NULL, function, NULL);
    pthread_join(thread, NULL);
}

static void *sync_file(void *unused)
{
    must(fsync(fd));
    return unused;
}

static void *map_writeable(void *unused)
{
    map = map_file(PROT_READ | PROT_WRITE);
    return unused;
}

static void *store_for_ever(void *unused)
{
    for (char value = 0;; value++) {
        *(volatile char *)map = value;
        usleep(100);
    }
    return unused;
}

static void sync_in_thread(void)
{
    must(write(fd, "new", 3));
    in_thread(sync_file);
}

static void write_dsync(void)
{
    must(fd = open("f", O_WRONLY | O_DSYNC));
    must(write(fd, "new", 3));
}

static void write_rwf_sync(void)
{
    must(pwritev2(fd, &(struct iovec){(char[]){"new"}, 3}, 1, 0, RWF_SYNC));
}

static void fail_to_sync(void)
{
    must(write(fd, "new", 3));
    must(-(fsync((int)must(open("f", O_PATH))) == 0));
    must(sync_file_range(fd, 0, 0, SYNC_FILE_RANGE_WRITE | SYNC_FILE_RANGE_WAIT_AFTER));
    must(msync(map_file(PROT_READ), PAGE, MS_ASYNC));
}

static void store_and_sync(void)
{
    must(fsync(fd));
    map[0] = 'n';
    must(fsync(fd));
    map[1] = 'e';
    must(fsync(fd));
}

static void outlive_the_thread(void)
{
    in_thread(map_writeable);
    store_and_sync();
}

static void outlive_the_parent(void)
{
    pid_t parent = getpid();

    map_writeable(NULL);
    if (must(fork()) == 0) {
        while (getppid() == parent) {
            usleep(1000);
        }
        store_and_sync();
        must(creat("/tmp/done", 0600));
    }
}

static void unprotect(void)
{
    map = map_file(PROT_READ);
    must(mprotect(map, PAGE, PROT_READ | PROT_WRITE));
    store_and_sync();
}

static void race_the_sync(void)
{
    pthread_t thread;

    map_writeable(NULL);
    pthread_create(&thread, NULL, store_for_ever, NULL);
    for (int i = 0; i < 3; i++) {
        usleep(2000);
        must(msync(map, PAGE, MS_SYNC));
    }
}

static void sync_while_mapped(void)
{
    map_file(PROT_READ);
    must(write(fd, "new", 3));
    must(fdatasync(fd));
}

static void use_descriptors(void)
{
    must(pwrite((int)must(dup2(fd, 63)), "sixty-3", 7, 100));
    must(write(63, "sixty-three", 11));
    must(write((int)must(dup2(fd, 1023)), "~1000001", 8));
    must(fsync(fd));
}

/* The first page reaches the disk, and the second is no memory. */
static void fail_to_write(void)
{
    char *bytes = (char *)must(
        (long)mmap(NULL, 4 << 20, PROT_READ | PROT_WRITE, MAP_PRIVATE | MAP_ANONYMOUS, -1, 0));

    memset(bytes, 'n', 4 << 20);
    must(munmap(bytes + (4 << 20) - PAGE, PAGE));
    must(fd = open("big", O_WRONLY | O_DIRECT));
    must(-(write(fd, bytes, 4 << 20) >= 0));
    must(fsync(fd));
}

static void die_writing(void)
{
    static char bytes[PAGE];
    int pipes[2];

    must(pipe(pipes));
    pid_t child = (pid_t)must(fork());
    if (child == 0) {
        memset(bytes, 'n', sizeof bytes);
        must(fd = open("f", O_WRONLY | O_SYNC));
        must(write(pipes[1], "", 1));
        for (;;) {
            bytes[0]++;
            must(pwrite(fd, bytes, sizeof bytes, 0));
        }
    }
    must(read(pipes[0], bytes, 1));
    usleep(3000);
    kill(child, SIGKILL);
    must(waitpid(child, NULL, 0));
    must(fsync(fd));
}

static void append_and_sync(void)
{
    static char bytes[PAGE];

    must(lseek(fd, 0, SEEK_END));
    for (int i = 0; i < 300; i++) {
        memset(bytes, 1 + i % 251, sizeof bytes);
        must(write(fd, bytes, sizeof bytes));
        must(i % 2 ? fdatasync(fd) : syncfs(fd));
    }
}

int main(int argc, char **argv)
{
    static const struct {
        const char *name;
        void (*run)(void);
    } cases[] = {
#define CASE(function) {#function, function}
        CASE(sync_in_thread),     CASE(write_dsync),        CASE(fail_to_sync),
        CASE(outlive_the_thread), CASE(outlive_the_parent), CASE(unprotect),
        CASE(race_the_sync),      CASE(sync_while_mapped),  CASE(use_descriptors),
        CASE(fail_to_write),      CASE(die_writing),        CASE(append_and_sync),
        CASE(write_rwf_sync),
    };

    must(fd = open("f", O_RDWR));
    for (size_t i = 0; i < sizeof cases / sizeof *cases && argc == 2; i++) {
        if (strcmp(argv[1], cases[i].name) == 0) {
            cases[i].run();
            return 0;
        }
    }
    errx(2, "no such case");
}
