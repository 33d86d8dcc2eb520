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

/* The caller's own CPU comes first: the host has chosen it, and knows of other runs too. */
void pin_take(Pin *pin, pid_t pid)
{
    int own = sched_getcpu(), cpu = take(own) ? own : take(pin->cpu) ? pin->cpu : -1;
    cpu_set_t set;

    for (int other = 0; cpu < 0 && other < CPU_SETSIZE; other++) {
        if (other == 0 && sched_getaffinity(0, sizeof set, &set) != 0) {
            break;
        }
        cpu = CPU_ISSET(other, &set) && take(other) ? other : -1;
    }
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
