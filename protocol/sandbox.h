/* SPDX-License-Identifier: GPL-2.0-or-later */
/*
 * The sandbox runs one command of the host again and again, on a disk image that it can only read:
 *
 *     sandbox SERVER FILE... -- PROGRAM ARGUMENT...
 *
 * The program is loaded once, with the library SERVER, which then forks it for each order. It can
 * open those files and SANDBOX_IMAGE, for reading, and nothing else. It can start no process, make
 * no socket and send no signal. Its output is the sandbox's own.
 *
 * Or it runs a native kernel, with the descriptors of protocol/device.h:
 *
 *     sandbox --kernel OPTIONS
 *
 * That can open its initramfs and its memory, and nothing else. It can make no socket, and it can
 * signal and trace only the processes that it has started.
 *
 * At SIGTERM the sandbox ends all that it runs.
 */
#pragma once

#include <stdint.h>
#include <string.h>
#include <sys/mman.h>

#define SANDBOX_KERNEL "--kernel"
#define SANDBOX_INITRAMFS "/proc/self/fd/4"

/* The descriptors for a command. */
enum { SANDBOX_DISK = 3, SANDBOX_SOCKET, SANDBOX_ACCESSES };

#define SANDBOX_IMAGE "/proc/self/fd/199"
#define SANDBOX_IMAGE_FD 199

/* On the socket, each order gets one answer: an int with the wait status, or -1. */
typedef struct {
    int64_t time;    /* of day, as the command is to see it */
    uint64_t writes; /* its writes to the image are listed, and not refused */
} SandboxOrder;

/* A write is followed by its bytes, and is not made. */
typedef struct {
    uint64_t offset, length;
    uint64_t is_write;
} SandboxAccess;

/* The file SANDBOX_ACCESSES, which all three map. A size beyond its room says that some are lost.
 */
typedef struct {
    uint64_t size;
    char bytes[16U << 20];
} SandboxList;

static inline void sandbox_list(SandboxList *list, SandboxAccess access, const void *data)
{
    uint64_t size = sizeof access + (data ? access.length : 0),
             at = __atomic_fetch_add(&list->size, size, __ATOMIC_RELAXED);

    if (at <= sizeof list->bytes && size <= sizeof list->bytes - at) {
        memcpy(list->bytes + at, &access, sizeof access);
        memcpy(list->bytes + at + sizeof access, data ? data : "", size - sizeof access);
    }
}

/* Returns NULL if that fails. */
static inline SandboxList *sandbox_map_list(int fd)
{
    void *map = mmap(NULL, sizeof(SandboxList), PROT_READ | PROT_WRITE, MAP_SHARED, fd, 0);

    return map == MAP_FAILED ? NULL : map;
}
