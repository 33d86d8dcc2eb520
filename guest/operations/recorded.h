/* SPDX-License-Identifier: GPL-2.0-or-later */
/*
 * The agent makes a workload's calls itself, from two threads in a race. Each has to do with the
 * recorder only through these, and is out of it while the kernel has its call.
 */
#pragma once

#include "guest/operations/operation.h"

/* Whether calls are recorded from now on. */
void recorded_start(bool records);

/* The calling thread begins an operation. */
void recorded_line(uint32_t line);

/* Around anything else that sends a record. */
void recorded_lock(void);
void recorded_unlock(void);

/* As a helper command's ioctl. */
void recorded_tell(uint64_t what, uint64_t argument, uint64_t start, uint64_t end);

/* Makes the stores of @op through a mapping of @fd, whose offset is at @to. */
bool recorded_store(const Operation *op, int fd, char *to);
