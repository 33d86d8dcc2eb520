/* SPDX-License-Identifier: GPL-2.0-or-later */
#include "vm/pinning.h"

#include <glib.h>
#include <sched.h>
#include <stdlib.h>

static int taken[CPU_SETSIZE];

static bool take(int cpu)
{
    return cpu >= 0 && cpu < CPU_SETSIZE && g_atomic_int_compare_and_exchange(&taken[cpu], 0, 1);
}

static void move(pid_t pid, const cpu_set_t *set) /* NOLINT(misc-no-recursion): three deep */
{
    g_autofree char *path = g_strdup_printf("/proc/%d/task/%d/children", pid, pid), *text = NULL;
    pid_t child;

    sched_setaffinity(pid, sizeof *set, set);
    g_file_get_contents(path, &text, NULL, NULL);
    for (char *next = text; next && (child = (pid_t)strtol(next, &next, 10)) > 0;) {
        move(child, set);
    }
}

static int take_any(void)
{
    cpu_set_t allowed;

    CPU_ZERO(&allowed);
    sched_getaffinity(0, sizeof allowed, &allowed);
    for (int cpu = 0; cpu < CPU_SETSIZE; cpu++) {
        if (CPU_ISSET(cpu, &allowed) && take(cpu)) {
            return cpu;
        }
    }
    return -1;
}

/* The caller's own CPU comes first: the host has chosen it, and knows of other runs too. */
void pin_take(Pin *pin, pid_t pid)
{
    int own = sched_getcpu(), cpu = take(own) ? own : take(pin->cpu) ? pin->cpu : take_any();
    cpu_set_t set;

    pin->is_taken = cpu >= 0;
    cpu = cpu >= 0 ? cpu : own;
    if (cpu != pin->cpu && cpu >= 0) {
        CPU_ZERO(&set);
        CPU_SET(pin->cpu = cpu, &set);
        move(pid, &set);
    }
}

void pin_release(Pin *pin)
{
    if (pin->is_taken) {
        g_atomic_int_set(&taken[pin->cpu], 0);
    }
}
