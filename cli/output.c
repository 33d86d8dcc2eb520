#include "cli/output.h"

#include "common/text.h"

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

void output_json(const char *key, json_t *value)
{
    g_autoptr(json_t) document = json_pack("{si sO}", "format", RESULT_FORMAT, key, value);

    json_write(document, stdout);
}

void output_path(const char *path, const json_t *options)
{
    g_autoptr(json_t) text = json_valid_string(path);

    if (json_flag(options, "json")) {
        output_json("path", text);
    } else {
        puts(path);
    }
}

void output_error(const char *message)
{
    g_autofree char *text = text_printable(message, true);

    fprintf(stderr, "%spowercut: %s\n", output_is_terminal(STDERR_FILENO) ? CLEAR_LINE : "", text);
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
