/* SPDX-License-Identifier: GPL-2.0-or-later */
/*
 * A native kernel and its programs are processes that take turns. Waking another CPU for each turn
 * would make them several times slower, so during a call all stay on one that no other guest has.
 */
#pragma once

#include <stdbool.h>
#include <sys/types.h>

typedef struct {
    int cpu;
    bool is_taken; /* nobody else has it */
} Pin;

#define PIN_NONE ((Pin){-1, false})

/* Moves @pid and all its descendants, unless they are there already. */
void pin_take(Pin *pin, pid_t pid);
void pin_release(Pin *pin);
