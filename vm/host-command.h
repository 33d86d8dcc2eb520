/* SPDX-License-Identifier: GPL-2.0-or-later */
/* A command on a guest's disk, run by the host in sandbox/ and not by the guest. */
#pragma once

#include "model/base.h"

/* What is to be run. Safe for several threads. */
typedef struct {
    GStrv argv;   /* of the sandbox */
    int distrust; /* counts the times that it has failed where the guest's has not; atomic */
    int agreed;   /* and those that both have failed, with the same words */
} HostCommand;

/* Returns NULL if the program of @command, which may have {device}, cannot be run so. */
HostCommand *host_command_new(char *const *command);
void host_command_free(HostCommand *command);

/* One that runs it for one disk. */
typedef struct HostRunner HostRunner;

void host_runner_free(HostRunner *runner);

/* A change that a command has asked for, and that has not been made. */
typedef struct {
    Extent extent;
    const char *bytes;
} HostWrite;

typedef struct {
    unsigned seconds;
    int64_t time; /* of day */
    bool may_write;

    /* What it has come to. */
    unsigned status;
    char *output;
    GArray *reads, *writes; /* Extent, and HostWrite */
    char *accesses;         /* has their bytes */
} HostRun;

void host_run_clear(HostRun *run);
G_DEFINE_AUTO_CLEANUP_CLEAR_FUNC(HostRun, host_run_clear)

/* Returns false unless it has exited. Starts @runner, unless that has been started for this
 * command. */
bool host_command_run(const HostCommand *command, HostRunner **runner, int disk, HostRun *run);
