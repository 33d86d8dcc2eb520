/* A subcommand. Each has a file of its own, which only parses and prints. */
#pragma once

#include "cli/options.h"

typedef struct {
    const char *name;
    const char *arguments; /* for the usage line */
    const char *summary;
    unsigned groups; /* of the options that it takes */

    /* @options has those that were given. With an error, the result does not count. */
    ExitStatus (*run)(char **arguments, json_t *options, GError **error);
} Subcommand;

extern const Subcommand command_run, command_trace, command_images, command_test, command_classify,
    command_compare, command_show, command_export, command_kernel, command_doctor, command_generate,
    command_campaign, command_findings, command_merge, command_guarantees, command_report,
    command_import, command_shell, command_mkbase;
