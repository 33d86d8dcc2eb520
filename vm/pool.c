/* SPDX-License-Identifier: GPL-2.0-or-later */
#include "vm/pool.h"

#include "common/setback.h"

#define BOOT_POLL_MILLISECONDS 10

struct Pool {
    GMutex lock;
    GCond changed;
    unsigned size, busy;
    bool reuse;
    GQueue idle;          /* oldest first */
    GHashTable *failures; /* Machine -> Setback, for those that have never booted */
    GHashTable *booted;   /* the machines that have */
};

static void setback_free(gpointer setback)
{
    setback_clear(setback);
    g_free(setback);
}

Pool *pool_new(unsigned size, bool reuse)
{
    Pool *pool = g_new0(Pool, 1);

    pool->size = size;
    pool->reuse = reuse;
    pool->failures = g_hash_table_new_full(NULL, NULL, NULL, setback_free);
    pool->booted = g_hash_table_new(NULL, NULL);
    return pool;
}

void pool_free(Pool *pool)
{
    g_queue_clear_full(&pool->idle, (GDestroyNotify)guest_stop);
    g_hash_table_unref(pool->failures);
    g_hash_table_unref(pool->booted);
    g_mutex_clear(&pool->lock);
    g_cond_clear(&pool->changed);
    g_free(pool);
}

unsigned pool_size(const Pool *pool)
{
    return pool->size;
}

static bool is_stopped(const Wish *wish)
{
    return wish->stop && g_atomic_int_get(wish->stop);
}

/* Returns 0 for a guest that does not fit, and more for one that is ready sooner. */
static int fitness(const Guest *guest, const Wish *wish)
{
    if (guest->machine != wish->machine || (wish->fresh && guest->used)) {
        return 0;
    }
    return 1 + guest->ready + guest->used + (wish->tenant && guest->disk->tenant == wish->tenant);
}

static Guest *take_idle(Pool *pool, const Wish *wish)
{
    Guest *best = NULL;

    for (const GList *item = pool->idle.head; item; item = item->next) {
        if (fitness(item->data, wish) > (best ? fitness(best, wish) : 0)) {
            best = item->data;
        }
    }
    g_queue_remove(&pool->idle, best);
    return best;
}

/* Takes a working place, and an idle guest if one fits. */
static bool take_place(Pool *pool, const Wish *wish, Guest **guest, GError **error)
{
    g_autoptr(GMutexLocker) locker = g_mutex_locker_new(&pool->lock);

    while (pool->busy == pool->size && !is_stopped(wish)) {
        g_cond_wait(&pool->changed, &pool->lock);
    }
    const Setback *setback = g_hash_table_lookup(pool->failures, wish->machine);
    if ((setback && setback_holds(setback, g_get_monotonic_time(), error)) || is_stopped(wish)) {
        return false;
    }
    pool->busy++;
    *guest = take_idle(pool, wish);
    return true;
}

static void note_boot(Pool *pool, const Machine *machine, const GError *failure, int64_t start)
{
    g_autoptr(GMutexLocker) locker = g_mutex_locker_new(&pool->lock);

    if (!failure) {
        g_hash_table_add(pool->booted, (gpointer)machine);
        g_hash_table_remove(pool->failures, machine);
    } else if (!g_hash_table_contains(pool->booted, machine)) {
        if (!g_hash_table_contains(pool->failures, machine)) {
            g_hash_table_insert(pool->failures, (gpointer)machine, g_new0(Setback, 1));
        }
        setback_note(g_hash_table_lookup(pool->failures, machine), failure, start,
                     g_get_monotonic_time());
    }
}

Guest *pool_acquire(Pool *pool, const Wish *wish, GError **error)
{
    GError *failure = NULL;
    Guest *guest = NULL;

    if (!take_place(pool, wish, &guest, error)) {
        return NULL;
    }
    int64_t start = g_get_monotonic_time();
    if (!guest) {
        guest = guest_start(wish->machine, &failure);
    }
    while (!failure && !guest->ready) {
        if (is_stopped(wish)) {
            pool_release(pool, guest, true);
            return NULL;
        }
        guest_await_boot(guest, BOOT_POLL_MILLISECONDS, &failure);
    }
    note_boot(pool, wish->machine, failure, start);
    if (failure) {
        g_propagate_error(error, failure);
        pool_release(pool, guest, false);
        return NULL;
    }
    return guest;
}

/* Returns the guest that has to make room, or NULL. Twice the size spans a change of machine. */
static Guest *add_idle(Pool *pool, Guest *guest)
{
    g_queue_push_tail(&pool->idle, guest);
    return pool->idle.length > 2 * pool->size ? g_queue_pop_head(&pool->idle) : NULL;
}

void pool_release(Pool *pool, Guest *guest, bool healthy)
{
    g_autoptr(Guest) stopped = guest;
    g_autoptr(GMutexLocker) locker = g_mutex_locker_new(&pool->lock);

    if (guest && healthy && (pool->reuse || !guest->used)) {
        stopped = add_idle(pool, guest);
    }
    pool->busy--;
    g_cond_broadcast(&pool->changed);
}

void pool_warm_up(Pool *pool, const Machine *machine)
{
    g_autoptr(GMutexLocker) locker = g_mutex_locker_new(&pool->lock);

    for (unsigned i = pool->busy; i < pool->size; i++) {
        Guest *guest = guest_start(machine, NULL); /* pool_acquire() reports what fails here */
        g_autoptr(Guest) stopped = guest ? add_idle(pool, guest) : NULL;
    }
}

void pool_adopt(Pool *pool, Guest *guest)
{
    g_autoptr(GMutexLocker) locker = g_mutex_locker_new(&pool->lock);
    g_autoptr(Guest) stopped = add_idle(pool, guest);
}

void pool_wake(Pool *pool)
{
    g_autoptr(GMutexLocker) locker = g_mutex_locker_new(&pool->lock);

    g_cond_broadcast(&pool->changed);
}
