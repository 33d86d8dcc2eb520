/* SPDX-License-Identifier: GPL-2.0-or-later */
/* The first serial port. */
#pragma once

#include <stdbool.h>

/* When the agent hangs, the host sends a line there to have the blocked tasks listed. */
void console_watch(void);

/* Ends that, and runs a shell on it, which reads @start_file first. */
void console_run_shell(const char *start_file, bool in_host);
