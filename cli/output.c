#include "cli/output.h"

#include "common/text.h"

#include <inttypes.h>
#include <unistd.h>

#define BAR_WIDTH 24
#define REDRAW_MICROSECONDS 200000
#define CLEAR_LINE "\r\033[K"

static bool is_terminal(int fd)
{
    return isatty(fd) && g_strcmp0(g_getenv("TERM"), "dumb") != 0;
}

Page output_page(void)
{
    const char *no_colour = g_getenv("NO_COLOR");

    return (Page){g_string_new(NULL), is_terminal(STDOUT_FILENO) && !(no_colour && *no_colour)};
}

void output_print(Page *page)
{
    fputs(page->text->str, stdout);
    fflush(stdout);
    g_string_free(g_steal_pointer(&page->text), TRUE);
}

void output_json(const char *key, json_t *value)
{
    g_autoptr(json_t) document = json_pack("{si sO}", "format", RESULT_FORMAT, key, value);

    json_write(document, stdout);
}

void output_error(const char *message)
{
    g_autofree char *text = text_printable(message, true);

    fprintf(stderr, "%spowercut: %s\n", is_terminal(STDERR_FILENO) ? CLEAR_LINE : "", text);
}

void output_job_errors(const json_t *records)
{
    g_autoptr(json_t) said = json_object();
    const json_t *record;
    size_t index;

    json_array_foreach(records, index, record) {
        const char *message = json_text(
            record, g_str_equal(json_text(record, "status"), "error") ? "reason" : "error");

        if (*message && !json_flag(said, message)) {
            output_error(message);
            json_object_set_new(said, message, json_true());
        }
    }
}

struct Progress {
    const Run *run;
    size_t total;
    GAsyncQueue *stop;
    GThread *thread;
};

static gpointer draw(gpointer data)
{
    const Progress *progress = data;
    int64_t start = g_get_monotonic_time();

    do {
        uint64_t done = __atomic_load_n(&progress->run->finished, __ATOMIC_RELAXED);
        g_autofree char *bar = g_strnfill(MIN(done * BAR_WIDTH / progress->total, BAR_WIDTH), '#');

        fprintf(stderr,
                CLEAR_LINE "[%-*s] %" PRIu64 "/%zu tests, %" PRIu64 " images, %" PRId64 " s",
                BAR_WIDTH, bar, done, progress->total,
                __atomic_load_n(&progress->run->lab->examined, __ATOMIC_RELAXED),
                (g_get_monotonic_time() - start) / G_USEC_PER_SEC);
    } while (!g_async_queue_timeout_pop(progress->stop, REDRAW_MICROSECONDS));
    fputs(CLEAR_LINE, stderr);
    return NULL;
}

Progress *progress_start(const Run *run, size_t total)
{
    if (!is_terminal(STDERR_FILENO)) {
        return NULL;
    }
    Progress *progress =
        g_memdup2(&(Progress){run, total, g_async_queue_new(), NULL}, sizeof(Progress));
    progress->thread = g_thread_new("progress", draw, progress);
    return progress;
}

void progress_stop(Progress *progress)
{
    g_async_queue_push(progress->stop, progress);
    g_thread_join(progress->thread);
    g_async_queue_unref(progress->stop);
    g_free(progress);
}
