/* SPDX-License-Identifier: GPL-2.0-or-later */
/* A subcommand. Each has a file of its own, with all that no other one needs. */
#pragma once

#include "cli/options.h"

typedef struct {
    const char *name;
    const char *arguments; /* for the usage line */
    const char *summary;
    unsigned groups; /* of the options that it takes */

    /* With an error, the result does not count. */
    ExitStatus (*run)(char **arguments, Options *options, GError **error);
} Subcommand;

extern const Subcommand command_run, command_trace, command_images, command_test, command_classify,
    command_compare, command_show, command_export, command_kernel, command_doctor, command_generate,
    command_campaign, command_findings, command_merge, command_guarantees, command_report,
    command_import, command_shell, command_mkbase, command_xfstests;
