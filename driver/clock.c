/* SPDX-License-Identifier: GPL-2.0-or-later */
/* A native kernel's clocks stand still between two ticks, and a whole workload may fit there. */
#include "driver.h"

#include <linux/sched/clock.h>
#include <linux/timekeeping.h>

#define NANOSECONDS_A_LOOK 50000

/* Else no write would change a file's time. */
int clock_step(void)
{
    struct timespec64 now;

    ktime_get_real_ts64(&now);
    timespec64_add_ns(&now, TICK_NSEC);
    return do_settimeofday64(&now);
}

/*
 * Else the task that happens to meet a tick would be charged for all, and a worker that it has held
 * back would not get its turn when it is woken.
 */
unsigned long long sched_clock(void)
{
    static unsigned long long now;

    return now += NANOSECONDS_A_LOOK;
}
