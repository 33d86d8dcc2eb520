/* SPDX-License-Identifier: GPL-2.0-or-later */
#include "common/parallel.h"

#include <glib.h>

typedef struct {
    size_t next, count;
    void (*body)(size_t index, void *data);
    void *data;
} Loop;

static gpointer run_loop(gpointer data)
{
    Loop *loop = data;

    for (size_t index;
         (index = __atomic_fetch_add(&loop->next, 1, __ATOMIC_RELAXED)) < loop->count;) {
        loop->body(index, loop->data);
    }
    return NULL;
}

void parallel_for(size_t count, unsigned threads, void (*body)(size_t index, void *data),
                  void *data)
{
    Loop loop = {0, count, body, data};
    g_autoptr(GPtrArray) others = g_ptr_array_new();

    for (size_t i = 1; i < MIN(threads, count); i++) {
        g_ptr_array_add(others, g_thread_new("loop", run_loop, &loop));
    }
    run_loop(&loop);
    for (unsigned i = 0; i < others->len; i++) {
        g_thread_join(others->pdata[i]);
    }
}
