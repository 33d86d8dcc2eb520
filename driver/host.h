/* SPDX-License-Identifier: GPL-2.0-or-later */
/* A native kernel is a process, so it can call the host's kernel. UML's own wrappers keep changing.
 */
#pragma once

#include <linux/errno.h>
#include <linux/kernel.h>
#include <linux/mman.h>

enum {
    HOST_READ = 0,
    HOST_WRITE = 1,
    HOST_LSEEK = 8,
    HOST_MMAP = 9,
    HOST_MPROTECT = 10,
    HOST_SIGACTION = 13,
    HOST_SIGPROCMASK = 14,
    HOST_PREAD = 17,
    HOST_PWRITE = 18,
    HOST_PTRACE = 101,
    HOST_FALLOCATE = 285,
};

static inline long host_call(long number, const long args[6])
{
    register long r10 asm("r10") = args[3];
    register long r8 asm("r8") = args[4];
    register long r9 asm("r9") = args[5];
    long result;

    do {
        asm volatile("syscall"
                     : "=a"(result)
                     : "a"(number), "D"(args[0]), "S"(args[1]), "d"(args[2]), "r"(r10), "r"(r8),
                       "r"(r9)
                     : "rcx", "r11", "memory");
    } while (result == -EINTR);
    return result;
}

#define HOST(number, ...) host_call(number, (const long[6]){__VA_ARGS__})

/* A failure of the host must not pass for a failure of the drive. */
static inline void host_check(long result, long wanted)
{
    if (result != wanted) {
        panic("powercut: a call to the host has returned %ld", result);
    }
}

static inline long host_size(int fd)
{
    return HOST(HOST_LSEEK, fd, 0, 2);
}

/* Returns all of a shared file; or, for -1, @size bytes that are none of the kernel's memory. */
static inline void *host_map(int fd, long size)
{
    long address = HOST(HOST_MMAP, 0, fd < 0 ? size : host_size(fd), PROT_READ | PROT_WRITE,
                        fd < 0 ? MAP_PRIVATE | MAP_ANONYMOUS : MAP_SHARED, fd);

    host_check(min(address, 0L), 0);
    return (void *)address;
}
