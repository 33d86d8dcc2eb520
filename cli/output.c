/* SPDX-License-Identifier: GPL-2.0-or-later */
#include "cli/output.h"

#include <unistd.h>

bool output_is_terminal(int fd)
{
    return isatty(fd) && g_strcmp0(g_getenv("TERM"), "dumb") != 0;
}

Page output_page(void)
{
    const char *no_colour = g_getenv("NO_COLOR");

    return (Page){g_string_new(NULL),
                  output_is_terminal(STDOUT_FILENO) && !(no_colour && *no_colour)};
}

void output_print(Page *page)
{
    fputs(page->text->str, stdout);
    fflush(stdout);
    g_string_free(g_steal_pointer(&page->text), TRUE);
}

void output_path(const char *path, const Options *options)
{

    if (options->json) {
        DOCUMENT_PRINT("path", path);
    } else {
        puts(path);
    }
}

void output_error(const char *message)
{
    g_autofree char *text = text_printable(message, true);

    fprintf(stderr, "%spowercut: %s\n", output_is_terminal(STDERR_FILENO) ? CLEAR_LINE : "", text);
}

static void say_once(const Run *run, Texts *said, const char *message)
{
    if (message && texts_add_new(run->arena, said, message)) {
        output_error(message);
    }
}

void output_job_errors(const Run *run)
{
    Texts said = {0};

    EACH(result, run->results) {
        say_once(run, &said, result->status == STATUS_ERROR ? result->reason : NULL);
    }
    EACH(standing, run->standings) {
        say_once(run, &said, standing->records.endings[standing->stage].error);
    }
}
