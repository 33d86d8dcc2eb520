/* SPDX-License-Identifier: GPL-2.0-or-later */
/* The two things that the sandbox runs. Each returns only if it cannot. */
#pragma once

void run_command(int argc, char **argv);
void run_kernel(char *options);
