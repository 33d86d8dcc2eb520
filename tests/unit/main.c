/* SPDX-License-Identifier: GPL-2.0-or-later */
#include "tests/unit/unit.h"

#include "common/file.h"

static char *scratch;

char *scratch_path(const char *name)
{
    return g_build_filename(scratch, name, NULL);
}

char *scratch_file(const char *name, const void *bytes, size_t size)
{
    char *path = scratch_path(name);

    unlink(path);
    g_assert_true(
        g_file_set_contents_full(path, bytes, (gssize)size, G_FILE_SET_CONTENTS_NONE, 0600, NULL));
    return path;
}

void expect_error(GError **error, ExitStatus status, const char *words)
{
    g_assert_nonnull(*error);
    if (!strstr((*error)->message, words)) {
        g_error("'%s' does not say '%s'", (*error)->message, words);
    }
    g_assert_cmpint(error_exit_status(*error), ==, status);
    g_clear_error(error);
}

int main(int argc, char **argv)
{
    g_test_init(&argc, &argv, NULL);
    scratch = g_dir_make_tmp("powercut-unit-XXXXXX", NULL);
    add_file_tests();
    add_input_tests();
    add_trace_tests();
    add_log_tests();
    add_store_tests();
    add_model_tests();
    add_media_tests();
    add_algorithm_tests();
    add_oracle_tests();
    add_waiver_tests();
    add_known_tests();
    add_byte_tests();
    add_finding_tests();
    add_workload_tests();
    add_prefix_tests();
    add_reply_tests();
    add_format_tests();
    add_report_tests();
    add_gauge_tests();
    add_search_tests();
    add_sandbox_tests();
    int status = g_test_run();
    file_remove_tree(scratch);
    return status;
}
