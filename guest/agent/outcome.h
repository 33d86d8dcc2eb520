/* SPDX-License-Identifier: GPL-2.0-or-later */
/* How an action went: its status, and the start and the end of what it printed. */
#pragma once

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

#define OUTCOME_TEXT_SIZE 16384

typedef struct {
    uint32_t status;
    uint32_t line;
    bool cut_short; /* a process of its group was still running */
    size_t printed, size;
    char text[OUTCOME_TEXT_SIZE];
} Outcome;

void outcome_append(Outcome *outcome, const char *bytes, size_t size);

/* Records a failure, adding errno's text to the message. Returns false. */
bool outcome_fail(Outcome *outcome, const char *format, ...) __attribute__((format(printf, 2, 3)));
