/* SPDX-License-Identifier: GPL-2.0-or-later */
/* A command that only reads a guest's disk, run by the host in sandbox/ and not by the guest. */
#pragma once

#include <glib.h>
#include <stdbool.h>

/* What is to be run. Safe for several threads. */
typedef struct {
    GStrv argv;   /* of the sandbox */
    int distrust; /* counts the times that it has failed where the guest's has not; atomic */
} HostCommand;

/* Returns NULL if the program of @command, which may have {device}, cannot be run so. */
HostCommand *host_command_new(char *const *command);
void host_command_free(HostCommand *command);

/* One that runs it for one disk. */
typedef struct HostRunner HostRunner;

void host_runner_free(HostRunner *runner);

/*
 * Returns the output if the command exits with 0, and else NULL. Starts @runner, unless that has
 * been started for this command. @reads, which may be NULL, gets each Extent that it has read.
 */
char *host_command_run(const HostCommand *command, HostRunner **runner, int disk, unsigned seconds,
                       GArray *reads);
