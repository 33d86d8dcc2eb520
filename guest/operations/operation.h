/* SPDX-License-Identifier: GPL-2.0-or-later */
#pragma once
/* One operation of a list, and the way in which it makes its calls. */

#include "protocol/agent.h"

#include <limits.h>
#include <stdbool.h>
#include <sys/syscall.h>

typedef struct {
    uint64_t kind, slot, flags, mode, offset, length, line;
    const char *text, *other_text; /* the paths as they were given */
    char path[PATH_MAX], other[PATH_MAX];
} Operation;

/* Makes a system call as a program would whose calls are recorded. */
#define CALL(name, ...) operation_call(SYS_##name, (const uint64_t[6]){__VA_ARGS__})
#define TEXT(pointer) ((uintptr_t)(pointer))
long operation_call(long number, const uint64_t args[6]);

/* Closes @fd if it is open, and leaves errno alone. */
void operation_release(int *fd);

#define OPEN_FLAGS (O_NONBLOCK | O_CLOEXEC)

/* Returns the last name of @path, and leaves the rest in @parent. */
const char *operation_split(const char *path, char parent[PATH_MAX]);

bool operation_add_flags(int fd, uint64_t which);

/* Each performs one; or one from its OP_FIRST on. @descriptors has one or -1 for each slot. */
bool operation_perform(const Operation *op, int *descriptors);
bool operation_perform_wide(const Operation *op, int *descriptors);
bool operation_perform_special(const Operation *op);
bool operation_perform_maintenance(const Operation *op);
