/* SPDX-License-Identifier: GPL-2.0-or-later */
/* Test cases in any encoding. The headers that one is written with must mean the same again. */
#include "common/text.h"
#include "formats/testcase-file.h"
#include "model/testcase.h"
#include "tests/fuzz/fuzz.h"

int LLVMFuzzerTestOneInput(const uint8_t *bytes, size_t size)
{
    g_auto(Memory) file = memory_new(bytes, size);
    g_autoptr(GError) error = NULL;
    g_autofree char *script = text_read_file(file.path, &error);
    g_autoptr(TestCase) test = script ? testcase_parse("test", "test.sh", script, &error) : NULL;

    assert_taken_or_refused(test, error);
    if (test) {
        g_autoptr(GString) text = g_string_new("workload() { true; }\n");

        testcase_write_headers(text, test);
        g_autoptr(TestCase) again = testcase_parse("again", "again.sh", text->str, &error);
        g_assert_no_error(error);
        g_assert_true(again->expects == test->expects && again->torn == test->torn &&
                      again->reorder == test->reorder);
    }
    return 0;
}
