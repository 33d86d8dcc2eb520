/* SPDX-License-Identifier: GPL-2.0-or-later */
#include "cli/progress.h"

#include "cli/output.h"

#include <inttypes.h>
#include <sys/ioctl.h>
#include <unistd.h>

#define BAR_WIDTH 16
#define REDRAW_MICROSECONDS 200000
#define LOG_MICROSECONDS 60000000

struct Progress {
    ProgressDescriber *describe;
    const void *data;
    GAsyncQueue *stop;
    GThread *thread;
    /* of a run */
    const Run *run;
    unsigned total;
    int64_t started;
};

static gpointer draw(gpointer data)
{
    const Progress *progress = data;

    do {
        g_autoptr(GString) text = g_string_new(NULL);
        double done = progress->describe(text, progress->data);
        g_autofree char *bar = g_strnfill((gsize)(MIN(done, 1) * BAR_WIDTH), '#');
        struct winsize window = {0};

        ioctl(STDERR_FILENO, TIOCGWINSZ, &window);
        fprintf(stderr, CLEAR_LINE "[%-*s] %.*s", BAR_WIDTH, bar,
                window.ws_col ? MAX(window.ws_col - BAR_WIDTH - 4, 0) : INT_MAX, text->str);
    } while (!g_async_queue_timeout_pop(progress->stop, REDRAW_MICROSECONDS));
    fputs(CLEAR_LINE, stderr);
    return NULL;
}

static gpointer write_log(gpointer data)
{
    const Progress *progress = data;

    while (!g_async_queue_timeout_pop(progress->stop, LOG_MICROSECONDS)) {
        g_autoptr(GString) text = g_string_new(NULL);

        progress->describe(text, progress->data);
        output_error(text->str);
    }
    return NULL;
}

static Progress *start(Progress *progress, bool logs)
{
    bool draws = output_is_terminal(STDERR_FILENO);

    progress->stop = g_async_queue_new();
    progress->thread =
        draws || logs ? g_thread_new("progress", draws ? draw : write_log, progress) : NULL;
    return progress;
}

Progress *progress_start(ProgressDescriber *describe, const void *data, bool logs)
{
    return start(g_memdup2(&(Progress){.describe = describe, .data = data}, sizeof(Progress)),
                 logs);
}

static double describe_run(GString *text, const void *data)
{
    const Progress *progress = data;
    uint64_t done = __atomic_load_n(&progress->run->finished, __ATOMIC_RELAXED);

    g_string_append_printf(text, "%" PRIu64 "/%u tests, %" PRIu64 " images, %" PRId64 " s", done,
                           progress->total,
                           __atomic_load_n(&progress->run->resources->examined, __ATOMIC_RELAXED),
                           (g_get_monotonic_time() - progress->started) / G_USEC_PER_SEC);
    return (double)done / progress->total;
}

Progress *progress_start_run(const Run *run)
{
    Progress *progress = g_new(Progress, 1);

    *progress = (Progress){
        describe_run, progress, NULL, NULL, run, (unsigned)run->jobs.count, g_get_monotonic_time()};
    return start(progress, false);
}

void progress_stop(Progress *progress)
{
    g_async_queue_push(progress->stop, progress);
    if (progress->thread) {
        g_thread_join(progress->thread);
    }
    g_async_queue_unref(progress->stop);
    g_free(progress);
}
