/* A suspect becomes a finding only once a fresh guest agrees. */
#include "classifier/findings.h"
#include "tests/unit/unit.h"

static json_t *suspect(const char *property, const char *state, const char *found)
{
    return json_pack("{ss ss ss ss ss ss s{ss si}}", "property", property, "state", state, "path",
                     "/d/foo", "expected", "size 0", "found", found, "promise",
                     "fsync d/foo returned, line 7", "crash", "writes", state, "latest", 9);
}

static json_t *confirmation(const char *writes, const char *state)
{
    return json_pack("{ss si ss s{} s{}}", "writes", writes, "latest", 9, "state", state, "broken",
                     "logs");
}

static json_t *expect_sorting(const json_t *suspects, const json_t *confirmations, size_t findings,
                              size_t unstable, size_t wanted)
{
    json_t *sorted = findings_sort_out(suspects, confirmations);

    g_assert_cmpuint(json_array_size(json_object_get(sorted, "findings")), ==, findings);
    g_assert_cmpuint(json_array_size(json_object_get(sorted, "unstable")), ==, unstable);
    g_assert_cmpuint(json_array_size(json_object_get(sorted, "wanted")), ==, wanted);
    return sorted;
}

static void test_confirmation(void)
{
    g_autoptr(json_t) suspects = json_pack("[oo]", suspect("durable", "1", "size 65536"),
                                           suspect("durable", "2", "size 65536"));
    g_autoptr(json_t) confirmations = json_array();

    json_decref(expect_sorting(suspects, confirmations, 0, 0, 1));
    json_array_append_new(confirmations, confirmation("1", "another state"));
    json_decref(expect_sorting(suspects, confirmations, 0, 1, 1));
    json_array_append_new(confirmations, confirmation("2", "2"));
    g_autoptr(json_t) sorted = expect_sorting(suspects, confirmations, 1, 1, 0);
    g_assert_cmpstr(json_text(json_array_get(json_object_get(sorted, "findings"), 0), "message"),
                    ==, "d/foo: size 65536, expected 0 (fsync d/foo returned, line 7)");
}

static void test_same_breach_confirms(void)
{
    g_autoptr(json_t) suspects = json_pack("[o]", suspect("kernel_clean", "1", "a warning"));
    g_autoptr(json_t) confirmations = json_pack("[o]", confirmation("1", "1"));

    json_decref(expect_sorting(suspects, confirmations, 0, 1, 0));
    json_object_set_new(json_object_get(json_array_get(confirmations, 0), "broken"), "kernel_clean",
                        json_object());
    json_decref(expect_sorting(suspects, confirmations, 1, 0, 0));
}

/* Each of many states says something else, and the last has another kind of damage. */
static void expect_last_wanted(const char *property, const char *consequence, const char *found,
                               size_t wanted)
{
    g_autoptr(json_t) suspects = json_array();
    g_autoptr(json_t) confirmations = json_array();

    for (int i = 0; i < 40; i++) {
        g_autofree char *state = g_strdup_printf("%d", i), *size = g_strdup_printf("size %d", i);
        json_t *item = suspect(property, state, i < 39 ? size : found);

        if (g_str_equal(property, "durable")) {
            json_object_set_new(item, "consequence",
                                json_string(i < 39 ? "durable/size" : consequence));
        }
        json_array_append_new(suspects, item);
    }
    json_decref(expect_sorting(suspects, confirmations, 0, 0, wanted));
}

static void test_every_consequence(void)
{
    expect_last_wanted("durable", "durable/size", "any words", 4);
    expect_last_wanted("durable", "durable/missing", "size 39", 5);
    expect_last_wanted("consistent", NULL, "size 39", 4);
    expect_last_wanted("consistent", NULL, "unattached inode 12", 5);
}

static void test_complaints_are_counted(void)
{
    g_autoptr(json_t) suspects = json_array();
    g_autoptr(json_t) confirmations = json_array();

    for (char word[] = "a"; *word < 'a' + 20; ++*word) {
        json_array_append_new(suspects, suspect("check", word, word));
    }
    g_autoptr(json_t) sorted = expect_sorting(suspects, confirmations, 0, 0, 16);
    g_assert_cmpint(json_int(sorted, "left"), ==, 4);
}

void add_finding_tests(void)
{
    g_test_add_func("/findings/confirmation", test_confirmation);
    g_test_add_func("/findings/every-consequence", test_every_consequence);
    g_test_add_func("/findings/complaints-are-counted", test_complaints_are_counted);
    g_test_add_func("/findings/same-breach-confirms", test_same_breach_confirms);
}
