/* SPDX-License-Identifier: GPL-2.0-or-later */
/*
 * The sandbox runs one command of the host again and again, on a disk image that it can only read:
 *
 *     sandbox FILE... -- PROGRAM ARGUMENT...
 *
 * The command can open those files and SANDBOX_IMAGE, for reading, and nothing else. It can start
 * no process, make no socket and send no signal. Its output is the sandbox's own.
 */
#pragma once

#include <stdint.h>

/* The sandbox's descriptors. */
enum { SANDBOX_DISK = 3, SANDBOX_SOCKET, SANDBOX_READS };

#define SANDBOX_IMAGE "/proc/self/fd/199"
#define SANDBOX_IMAGE_FD 199

/* On the socket, each order gets one answer: an int with the wait status, or -1. */
typedef struct {
    uint32_t seconds;
    uint32_t follow_reads; /* append each read of the image to SANDBOX_READS */
} SandboxOrder;

typedef struct {
    uint64_t offset, length;
} SandboxRead;
