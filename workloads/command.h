/* SPDX-License-Identifier: GPL-2.0-or-later */
/* A test case that runs one command: a program of the host, or a C file. */
#pragma once

#include "model/options.h"
#include "model/testcase.h"

/* Whether @words, which followed "--", are a command and not the names of tests. */
bool command_is_meant(char *const *words);

/* @root is as from options_root(). @options give --setup, --check and --expect. */
TestCase *command_as_test(char *const *words, const char *root, const Options *options,
                          GError **error);
