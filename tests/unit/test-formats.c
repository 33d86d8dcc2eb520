/* SPDX-License-Identifier: GPL-2.0-or-later */
/* What is stored reads back the same, and what is malformed is refused by file and field. */
#include "formats/history-file.h"
#include "formats/json-file.h"
#include "formats/model-shapes.h"
#include "tests/unit/unit.h"

static json_t *sample_result(void)
{
    Entry entry = {"/a",
                   TYPE_FILE,
                   5,
                   1,
                   .mode = "0644",
                   .mtime = "setup",
                   .ctime = "setup",
                   .is_stale = true};
    Crash crash = {"1-2", 9, .instants = {3, 9}};
    State state = {"abc",
                   ROLE_OTHER,
                   1e20,
                   2,
                   PROPERTY_BIT(PROPERTY_ATOMIC),
                   .tree = {&entry, 1},
                   .crashes = {&crash, 1}};
    Finding finding = {
        PROPERTY_DURABLE, DURABLE_SIZE, "abc", "/a",
        "size 0",         "size 5",     crash, {DURABLE_SIZE, .facts = FACT(FSYNC) | FACT(NEW)},
        .message = "\xff"};
    Result result = {"t",
                     "ext4",
                     {"k", .release = "r"},
                     default_options.plan,
                     .status = STATUS_FAIL,
                     .judged = true,
                     .states = {&state, 1},
                     .findings = {&finding, 1}};
    json_t *json = shape_encode(&result_shape, &result, false);

    json_object_set_new(json, "format", json_integer(1));
    return json;
}

/* Stores the sample with its first @old replaced, and reads that. */
static bool load_changed(Arena *arena, const char *old, const char *new, Result *result,
                         GError **error)
{
    g_autoptr(json_t) json = sample_result();
    g_autoptr(GString) text = g_string_new(arena_take(arena, json_dumps(json, JSON_COMPACT)));

    g_assert_cmpuint(g_string_replace(text, old, new, 1), ==, 1);
    return json_file_load(arena,
                          arena_take(arena, scratch_file("result.json", text->str, text->len)),
                          &result_shape, false, result, error);
}

static void test_round_trip(void)
{
    g_autoptr(Arena) arena = arena_new();
    g_autoptr(json_t) first = sample_result();
    Result result = {0};

    g_assert_true(load_changed(arena, "{", "{\"of a later version\":[],", &result, NULL));
    g_autoptr(json_t) second = shape_encode(&result_shape, &result, false);
    json_object_del(first, "format");
    g_assert_true(json_equal(first, second));
    g_assert_true(result.states.at->tree.at->is_stale);
    g_assert_cmpstr(result.findings.at->message, ==, "\\xff");
}

static void test_malformed_fields(void)
{
    static const char *const cases[][3] = {
        {"\"status\":", "\"state\":", "result.json: the field status is not there"},
        {"\"fail\"", "\"failed\"", "status is not one of pass, fail, skip, error"},
        {"\"size\":5", "\"size\":\"5\"", "states[0].tree[0].size is not a whole number"},
        {"\"latest\":9", "\"latest\":-1", "states[0].crashes[0].latest is not a whole number"},
        {"\"latest\":9", "\"latest\":4294967296", "latest is not a whole number within its limits"},
        {"[3,9]", "[3]", "instants is not a pair"},
        {"[\"atomic\"]", "[\"atom\"]", "states[0].broken[0] is not one of mountable"},
        {"\"path\":\"/a\"", "\"path\":null", "tree[0].path is not a text"},
        {"\"exhaustive\":false", "\"exhaustive\":0", "exhaustive is not true or false"},
        {"\"budget\":4096", "\"budget\":0", "plan.budget is not a whole number within its limits"},
        {"\"unstable\":[]", "\"unstable\":{}", "unstable is not a list"},
        {"\"format\":1", "\"format\":2", "result.json: has format 2"},
        {"{", "", "result.json:1: "},
    };
    g_autoptr(Arena) arena = arena_new();
    GError *error = NULL;

    for (size_t i = 0; i < G_N_ELEMENTS(cases); i++) {
        g_assert_false(load_changed(arena, cases[i][0], cases[i][1], &(Result){0}, &error));
        expect_error(&error, EXIT_INPUT, cases[i][2]);
    }
}

static History *history_with(const char *line, GError **error)
{
    g_autofree char *text =
        g_strdup_printf("{'format':1,'exact':true}\n{'node':1,'set':{'type':'dir'}}\n%s\n"
                        "{'checkpoint':'setup','begin':1,'subjects':[{'path':''}]}\n{'checkpoint':'"
                        "end','begin':2}\n",
                        line);
    g_autofree char *path = scratch_file("history", g_strdelimit(text, "'", '"'), strlen(text));

    return history_load(path, error);
}

static void test_histories(void)
{
    static const char *const cases[][2] = {
        {"{'node':1,'set':{'sise':1}}",
         "history:3: is damaged, since the field set.sise is not one of"},
        {"{'node':1,'set':{'size':'1'}}", "history:3: is damaged"},
        {"{'node':1,'from':0}", "the field to is not there"},
        {"{'in':1,'name':'a','node':7}", "history:3: is damaged"},
        {"{'checkpoint':'flush','begin':0}", "checkpoint is not one of"},
    };
    g_autoptr(History) sound =
        history_with("{'node':1,'from':2,'to':9,'by':'other','leaves':'zeroes'}", NULL);
    g_autofree char *path = scratch_path("saved");
    GError *error = NULL;

    g_assert_true(history_save(sound, path, NULL));
    g_autoptr(History) again = history_load(path, NULL);
    g_assert_cmpuint(g_array_index(history_node(again, 1)->dirty, Dirty, 0).end, ==, 9);
    g_assert_false(again->lacks_data);
    for (size_t i = 0; i < G_N_ELEMENTS(cases); i++) {
        g_assert_null(history_with(cases[i][0], &error));
        expect_error(&error, EXIT_INPUT, cases[i][1]);
    }
}

void add_format_tests(void)
{
    g_test_add_func("/formats/round-trip", test_round_trip);
    g_test_add_func("/formats/malformed-fields", test_malformed_fields);
    g_test_add_func("/formats/histories", test_histories);
}
