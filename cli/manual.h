/* SPDX-License-Identifier: GPL-2.0-or-later */
/* The man page and the completion for bash, made from the tables that --help comes from. */
#pragma once

#include "cli/command.h"

/* Each prints its file. @commands ends in NULL. */
void manual_print_page(const Subcommand *const *commands, const char *version);
void manual_print_completion(const Subcommand *const *commands);
