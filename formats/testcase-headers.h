/* SPDX-License-Identifier: GPL-2.0-or-later */
/* The comments of a test case that set its options. */
#pragma once

#include "model/testcase.h"

/* Does nothing with a line that is no header. @has_outcome tells whether that function is defined.
 */
bool testcase_read_header(TestCase *test, const char *line, bool has_outcome, GError **error);

/* After the last header: finds the C files among its programs, and adds what needs no header. */
void testcase_complete_programs(TestCase *test);

/* Appends the header lines that change how it is run or judged. */
void testcase_write_headers(GString *text, const TestCase *test);

/* The headers of a test case that powercut writes. They can hold any text. */
typedef enum {
    OWN_BRING,
    OWN_COMMAND,
    OWN_CHECKOUT,
    OWN_XFSTEST,
    OWN_COMPILE,
    OWN_OPTIONS
} OwnHeader;
void testcase_write_own_header(GString *text, OwnHeader header, const char *value);
