/* SPDX-License-Identifier: GPL-2.0-or-later */
/* J-lang, and all that is made of a workload. One that is written must read back as the same. */
#include "formats/jlang.h"

#include "tests/fuzz/fuzz.h"
#include "workloads/edits.h"
#include "workloads/scripts.h"
#include "workloads/simulation.h"

static void use(const Workload *workload)
{
    g_autoptr(GString) text = g_string_new(NULL);
    g_autoptr(GError) error = NULL;

    jlang_write(text, workload);
    g_autoptr(Workload) again = jlang_parse("again", text->str, &error);
    g_assert_no_error(error);
    g_assert_true(again->setup_count == workload->setup_count &&
                  again->operations->len == workload->operations->len);

    script_write_test_case(text, workload, "", "");
    script_write_xfstests(text, workload, &(XfstestsWish){"", "", "", "", "/", "size", true});
    g_free(workload_for_agent(workload, false));
    g_free(workload_steps(workload));
    g_autoptr(Workload) smaller = edit_without(workload, workload->operations->len / 2, 1);
    g_autoptr(Workload) renamed = workload->paths->count > 2 ? edit_renamed(workload, 2, 1) : NULL;
    g_assert_true(!smaller || smaller->operations->len < workload->operations->len);
    g_assert_true(!renamed || renamed->operations->len <= workload->operations->len);
}

int LLVMFuzzerTestOneInput(const uint8_t *bytes, size_t size)
{
    g_autofree char *text = g_utf8_make_valid((const char *)bytes, (gssize)size);
    g_autoptr(GError) error = NULL;
    g_autoptr(Workload) workload = jlang_parse("test", text, &error);

    assert_taken_or_refused(workload, error);
    if (workload) {
        use(workload);
    }
    return 0;
}
