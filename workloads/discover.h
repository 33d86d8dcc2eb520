/* SPDX-License-Identifier: GPL-2.0-or-later */
/* From the names on a command line to test cases. */
#pragma once

#include "model/testcase.h"

/*
 * Each name is a file, a folder, or a shipped test or suite. Returns an array of TestCase. A bad
 * file is an error if it is the only one. Among others it gets a stand-in, whose script holds the
 * error.
 */
GPtrArray *discover_tests(char *const *names, GError **error);

/* How the script of a stand-in begins. */
#define DISCOVER_STAND_IN "workload() { false; } # powercut could not read this test case:"

/* Fails with the error of the bad file, if @test stands in for one. */
bool discover_check(const TestCase *test, GError **error);
