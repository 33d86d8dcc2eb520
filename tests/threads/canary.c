/* SPDX-License-Identifier: GPL-2.0-or-later */
/* canary [locked]: two threads add to one number, each under a lock: the same one if "locked". */
#include <glib.h>

static GMutex locks[2];
static int sum, turn;

static gpointer add(gpointer lock)
{
    g_mutex_lock(lock);
    sum++;
    g_mutex_unlock(lock);
    __atomic_add_fetch(&turn, 1, __ATOMIC_RELAXED);
    while (__atomic_load_n(&turn, __ATOMIC_RELAXED) < 2) {
        g_usleep(1000);
    }
    return NULL;
}

int main(int argc, char **argv G_GNUC_UNUSED)
{
    GThread *other = g_thread_new("other", add, &locks[0]);

    while (__atomic_load_n(&turn, __ATOMIC_RELAXED) < 1) { /* which orders nothing */
        g_usleep(1000);
    }
    add(&locks[argc == 1]);
    g_thread_join(other);
    return sum != 2;
}
