/* SPDX-License-Identifier: GPL-2.0-or-later */
/* What the fuzzers share. Each other file here is one program for libFuzzer. */
#pragma once

#include "common/file.h"

int LLVMFuzzerTestOneInput(const uint8_t *bytes, size_t size);

/* A file in memory that has a path. */
typedef struct {
    int fd;
    char path[32];
} Memory;

static inline Memory memory_new(const void *bytes, size_t size)
{
    Memory memory = {file_anonymous(0, NULL), ""};

    g_assert_true(file_write_at(memory.fd, bytes, size, 0));
    g_snprintf(memory.path, sizeof memory.path, "/proc/self/fd/%d", memory.fd);
    return memory;
}

static inline void memory_clear(Memory *memory)
{
    close(memory->fd);
}
G_DEFINE_AUTO_CLEANUP_CLEAR_FUNC(Memory, memory_clear)

/* Input is either taken, or refused as the user's mistake. */
static inline void assert_taken_or_refused(bool taken, const GError *error)
{
    g_assert_true(taken ? !error : error && error_exit_status(error) == EXIT_INPUT);
}
