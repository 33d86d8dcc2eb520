/* SPDX-License-Identifier: GPL-2.0-or-later */
/* The guests of a run. At most so many work at a time, and idle ones wait for the next job. */
#pragma once

#include "vm/guest.h"

typedef struct Pool Pool;

/* Unless @reuse, a guest is stopped once it has been used. */
Pool *pool_new(unsigned size, bool reuse);
void pool_free(Pool *pool);
G_DEFINE_AUTOPTR_CLEANUP_FUNC(Pool, pool_free)

unsigned pool_size(const Pool *pool);

typedef struct {
    const Machine *machine;
    bool fresh;      /* it must never have been used */
    uint64_t tenant; /* a guest whose disk has this tenant is preferred */
    const int *stop; /* optional: give up, with no error, once this is not 0 */
} Wish;

/* Waits for a booted guest. */
Guest *pool_acquire(Pool *pool, const Wish *wish, GError **error);

/* Takes a guest back. One that is not @healthy is stopped. */
void pool_release(Pool *pool, Guest *guest, bool healthy);

/* Starts as many guests as can work at a time, so that they boot side by side. */
void pool_warm_up(Pool *pool, const Machine *machine);

/* Takes a guest that was started elsewhere. */
void pool_adopt(Pool *pool, Guest *guest);

/* Has those who wait look at their `stop`. */
void pool_wake(Pool *pool);
