/* SPDX-License-Identifier: GPL-2.0-or-later */
/* A race as lines of a script. xfstests can hold no task, so there it is left to chance. */
#include "workloads/script-writer.h"

/* Only the shell itself can open a descriptor for its later lines. */
static char *command_of(char *const *lines, GString *own)
{
    g_autoptr(GString) command = g_string_new(NULL);

    for (char *const *line = lines; *line; line++) {
        if (g_str_has_prefix(g_strchug(*line), "exec ")) {
            g_string_append_printf(own, "%s%s", own->len ? "; " : "", *line);
        } else if (**line) {
            g_string_append_printf(command, "%s%s", command->len ? "; " : "", *line);
        }
    }
    return g_strdup(command->len ? command->str : "true");
}

void script_begin_race(Writer *writer, size_t first, const char *place)
{
    g_auto(GStrv) lines = g_strsplit(writer->text->str + first, "\n", -1);
    g_autoptr(GString) own = g_string_new(NULL);
    g_autofree char *command = command_of(lines, own), *quoted = g_shell_quote(command);
    g_autoptr(GString) inner = g_string_new(quoted);

    g_string_truncate(writer->text, first);
    g_string_replace(inner, "$$", "'$$'", 0);
    if (!writer->dialect->checkpoints) {
        script_line(writer, "{ %s; } & # it has to be slow %s", command, place);
    } else if (strpbrk(command, ";|<>(")) {
        script_line(writer, "hold %s -- sh -c %s", place, inner->str);
    } else {
        script_line(writer, "hold %s -- %s", place, command);
    }
    if (own->len) {
        script_line(writer, "command %s", own->str);
    }
}

void script_end_race(Writer *writer)
{
    if (writer->is_racing) {
        script_line(writer, writer->dialect->checkpoints ? "release" : "wait $!");
    }
    writer->is_racing = false;
}
