/* From the names on a command line to test cases. */
#pragma once

#include "workloads/testcase.h"

/* Each name is a file, a folder, or a shipped test or suite. Returns an array of TestCase. */
GPtrArray *discover_tests(char *const *names, GError **error);
