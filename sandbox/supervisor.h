/* SPDX-License-Identifier: GPL-2.0-or-later */
/* Answers the system calls that the filter hands to the sandbox. */
#pragma once

#include "sandbox/filter.h"

#include <stdbool.h>

typedef struct {
    char **files; /* that may be opened; they end in NULL */
    int listener;
    bool started;          /* it has had its one execve */
    unsigned opened;       /* descriptors of the image */
    int images[IMAGE_FDS]; /* our own of those, which have the same positions */
} Supervisor;

/* Answers one. Returns false if the command must not go on. */
bool supervisor_answer(Supervisor *supervisor);

void supervisor_end(Supervisor *supervisor);
