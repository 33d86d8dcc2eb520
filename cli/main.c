/* SPDX-License-Identifier: GPL-2.0-or-later */
#include "cli/command.h"
#include "cli/manual.h"
#include "cli/output.h"
#include "common/text.h"
#include "common/version.h"
#include "formats/documents.h"

#include <locale.h>

static const Subcommand *const commands[] = {
    &command_run,      &command_xfstests,   &command_trace,
    &command_images,   &command_test,       &command_classify,
    &command_generate, &command_campaign,   &command_findings,
    &command_merge,    &command_guarantees, &command_compare,
    &command_report,   &command_show,       &command_shell,
    &command_export,   &command_import,     &command_mkbase,
    &command_kernel,   &command_doctor,     NULL,
};

static void print_usage(FILE *stream)
{
    fputs("Usage: powercut COMMAND [OPTION...]\n\n"
          "What can a file system look like after a power cut, and is any of that wrong?\n\n",
          stream);
    for (size_t i = 0; commands[i]; i++) {
        fprintf(stream, "  %-12s%s\n", commands[i]->name, commands[i]->summary);
    }
    fputs("\nTry 'powercut run thesis/mkdir', or 'powercut COMMAND --help'.\n"
          "Exit status: 0 nothing promised was broken, 1 findings, 2 bad usage or input,\n"
          "3 the tool could not do its job.\n",
          stream);
}

static ExitStatus dispatch(char **argv, GError **error)
{
    const char *names[G_N_ELEMENTS(commands)] = {NULL};

    for (size_t i = 0; commands[i]; i++) {
        names[i] = commands[i]->name;
    }
    int index = text_choose(argv[0], "command", names, error);
    if (index < 0) {
        return EXIT_INPUT;
    }
    const Subcommand *command = commands[index];
    g_autofree char *program = g_strconcat("powercut ", command->name, NULL);
    g_auto(GStrv) arguments = g_strdupv(argv);
    g_set_prgname(program);
    g_autoptr(Arena) arena = arena_new();
    Options *options = options_parse(arena, command->groups, command->arguments, command->summary,
                                     &arguments, error);
    if (!options) {
        return EXIT_INPUT;
    }
    for (char **word = argv; *word && !options->after_dashes; word++) {
        options->after_dashes = g_str_equal(*word, "--") ? g_strv_length(word + 1) : 0;
    }
    if (options->all_trees) {
        documents_keep_all_trees();
    }
    return command->run(arguments, options, error);
}

static void print_message(const char *domain G_GNUC_UNUSED, GLogLevelFlags level G_GNUC_UNUSED,
                          const char *message, gpointer data G_GNUC_UNUSED)
{
    output_error(message);
}

int main(int argc, char **argv)
{
    g_autoptr(GError) error = NULL;
    ExitStatus status = EXIT_PASS;

    setlocale(LC_CTYPE, "C.UTF-8");
    process_init();
    g_log_set_handler(NULL, G_LOG_LEVEL_MESSAGE, print_message, NULL);
    if (argc < 2) {
        print_usage(stderr);
        status = EXIT_INPUT;
    } else if (g_strv_contains((const char *[]){"--help", "-h", "help", NULL}, argv[1])) {
        print_usage(stdout);
    } else if (g_str_equal(argv[1], "--version")) {
        puts("powercut " VERSION);
    } else if (g_str_equal(argv[1], "--man-page")) {
        manual_print_page(commands, VERSION);
    } else if (g_str_equal(argv[1], "--bash-completion")) {
        manual_print_completion(commands);
    } else {
        status = dispatch(argv + 1, &error);
    }
    if (!error && (fflush(stdout) != 0 || ferror(stdout)) && errno != EPIPE) {
        fail_errno(&error, "cannot write to standard output");
    }
    if (error) {
        output_error(error->message);
    }
    return (int)(error ? error_exit_status(error) : status);
}
