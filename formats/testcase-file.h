/* SPDX-License-Identifier: GPL-2.0-or-later */
/* The text of a test case. */
#pragma once

#include "formats/testcase-headers.h"

TestCase *testcase_parse(const char *name, const char *path, const char *script, GError **error);
void testcase_free(TestCase *test);
G_DEFINE_AUTOPTR_CLEANUP_FUNC(TestCase, testcase_free)

/*
 * Returns the script with a last part that fails unless the shell has the very functions that
 * were read from the text: it can define them in ways that no reading sees.
 */
char *testcase_guarded_script(const TestCase *test);

/* Return the name of the program that is made of a C file, and its path in a guest's own root. */
char *testcase_program_name(const char *source);
char *testcase_compiled_path(const char *source);
