/* SPDX-License-Identifier: GPL-2.0-or-later */
/*
 * GLib's locks are futexes and its reference counts atomics, in a library that is not instrumented.
 * The linker sends our calls through these wrappers, which tell ThreadSanitizer the order that each
 * call guarantees, and no more. No report is suppressed.
 */
#include <glib.h>
#include <sanitizer/tsan_interface.h>

#define WRAP(type, name, parameters)                      \
    type real_##name parameters __asm__("__real_" #name); \
    type wrap_##name parameters __asm__("__wrap_" #name); \
    type wrap_##name parameters

WRAP(void, g_mutex_lock, (GMutex * mutex))
{
    real_g_mutex_lock(mutex);
    __tsan_acquire(mutex);
}

WRAP(void, g_mutex_unlock, (GMutex * mutex))
{
    __tsan_release(mutex);
    real_g_mutex_unlock(mutex);
}

WRAP(void, g_cond_wait, (GCond * condition, GMutex *mutex))
{
    __tsan_release(mutex);
    real_g_cond_wait(condition, mutex);
    __tsan_acquire(mutex);
}

WRAP(gboolean, g_cond_wait_until, (GCond * condition, GMutex *mutex, gint64 end))
{
    __tsan_release(mutex);
    gboolean signalled = real_g_cond_wait_until(condition, mutex, end);
    __tsan_acquire(mutex);
    return signalled;
}

WRAP(gboolean, g_once_init_enter, (void *location))
{
    gboolean is_first = real_g_once_init_enter(location);

    __tsan_acquire(location);
    return is_first;
}

WRAP(void, g_once_init_leave, (void *location, gsize value))
{
    __tsan_release(location);
    real_g_once_init_leave(location, value);
}

static _Thread_local GDestroyNotify clear_box;

static void acquire_and_clear(gpointer box)
{
    __tsan_acquire(box);
    if (clear_box) {
        clear_box(box);
    }
}

/* Only the thread that drops the last reference comes after the others. */
WRAP(void, g_atomic_rc_box_release_full, (gpointer box, GDestroyNotify clear))
{
    __tsan_release(box);
    clear_box = clear;
    real_g_atomic_rc_box_release_full(box, acquire_and_clear);
}

/* A push makes a list node that only GLib touches, under a lock of its own that no wrapper sees. */
void AnnotateIgnoreWritesBegin(const char *file, int line);
void AnnotateIgnoreWritesEnd(const char *file, int line);

WRAP(void, g_async_queue_push, (GAsyncQueue * queue, gpointer item))
{
    __tsan_release(item);
    AnnotateIgnoreWritesBegin(__FILE__, __LINE__);
    real_g_async_queue_push(queue, item);
    AnnotateIgnoreWritesEnd(__FILE__, __LINE__);
}

/* Likewise its table and its copy of the text, which nobody changes afterwards. */
WRAP(const char *, g_intern_string, (const char *text))
{
    AnnotateIgnoreWritesBegin(__FILE__, __LINE__);
    const char *interned = real_g_intern_string(text);
    AnnotateIgnoreWritesEnd(__FILE__, __LINE__);
    return interned;
}

WRAP(gpointer, g_async_queue_pop, (GAsyncQueue * queue))
{
    gpointer item = real_g_async_queue_pop(queue);

    __tsan_acquire(item);
    return item;
}

static void acquire_and_work(gpointer task, gpointer work)
{
    __tsan_acquire(task);
    ((GFunc)work)(task, NULL);
}

WRAP(GThreadPool *, g_thread_pool_new,
     (GFunc work, gpointer data, gint threads, gboolean exclusive, GError **error))
{
    g_assert(!data);
    return real_g_thread_pool_new(acquire_and_work, (gpointer)work, threads, exclusive, error);
}

WRAP(gboolean, g_thread_pool_push, (GThreadPool * pool, gpointer task, GError **error))
{
    __tsan_release(task);
    AnnotateIgnoreWritesBegin(__FILE__, __LINE__);
    gboolean pushed = real_g_thread_pool_push(pool, task, error);
    AnnotateIgnoreWritesEnd(__FILE__, __LINE__);
    return pushed;
}
