/* SPDX-License-Identifier: GPL-2.0-or-later */
#include "guest/agent/outcome.h"

#include <errno.h>
#include <limits.h>
#include <stdarg.h>
#include <stdio.h>
#include <string.h>

void outcome_append(Outcome *outcome, const char *bytes, size_t size)
{
    static const char gap[] = "\n[...]\n";
    const size_t quarter = OUTCOME_TEXT_SIZE / 4;

    outcome->printed += size;
    while (size) {
        if (outcome->size == OUTCOME_TEXT_SIZE) {
            memcpy(outcome->text + 2 * quarter - strlen(gap), gap, sizeof gap - 1);
            memmove(outcome->text + 2 * quarter, outcome->text + 3 * quarter, quarter);
            outcome->size -= quarter;
        }
        size_t room = OUTCOME_TEXT_SIZE - outcome->size;
        size_t take = size < room ? size : room;

        memcpy(outcome->text + outcome->size, bytes, take);
        outcome->size += take;
        bytes += take;
        size -= take;
    }
}

bool outcome_fail(Outcome *outcome, const char *format, ...)
{
    const char *reason = strerror(errno);
    char message[2 * PATH_MAX];
    va_list args;

    va_start(args, format);
    vsnprintf(message, sizeof message, format, args);
    va_end(args);
    outcome_append(outcome, message, strlen(message));
    outcome_append(outcome, ": ", 2);
    outcome_append(outcome, reason, strlen(reason));
    outcome_append(outcome, "\n", 1);
    outcome->status = 1;
    return false;
}
