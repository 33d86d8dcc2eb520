/* SPDX-License-Identifier: GPL-2.0-or-later */
/* A bar on standard error, for as long as it lives. */
#pragma once

#include "pipeline/run.h"

typedef struct Progress Progress;

/* Called from another thread. Appends a line's text, and returns how much is done, from 0 to 1. */
typedef double ProgressDescriber(GString *text, const void *data);

/* Where standard error is no terminal it prints nothing or, if @logs, a line each minute. */
Progress *progress_start(ProgressDescriber *describe, const void *data, bool logs);
void progress_stop(Progress *progress);
G_DEFINE_AUTOPTR_CLEANUP_FUNC(Progress, progress_stop)

Progress *progress_start_run(const Run *run);
