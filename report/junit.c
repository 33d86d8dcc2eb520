#include "report/junit.h"

#include "report/markup.h"

typedef enum { PASSED, FAILURE, ERROR, SKIPPED, VERDICT_COUNT } Verdict;

static char *case_key(const json_t *row)
{
    return g_strdup_printf("%d %s", (int)json_int(row, "target"), json_text(row, "skeleton"));
}

static json_t *groups_by_case(const json_t *review)
{
    json_t *cases = json_object(), *group;
    size_t index;

    json_array_foreach(json_object_get(review, "groups"), index, group) {
        g_autofree char *key = case_key(group);

        json_object_update_missing_new(cases, json_pack("{s[]}", key));
        json_array_append(json_object_get(cases, key), group);
    }
    return cases;
}

static Verdict append_case(GString *xml, const char *class, const json_t *row, const json_t *groups)
{
    static const char *const elements[] = {"system-out", "failure", "error", "skipped"};
    g_autoptr(GString) said = g_string_new(NULL);
    int64_t problems = json_int(row, "error") + json_int(row, "unstable");
    Verdict verdict = problems                                              ? ERROR
                      : json_int(row, "skip") == json_int(row, "workloads") ? SKIPPED
                                                                            : PASSED;
    const char *message =
        problems ? "some workloads could not be judged" : "the profile lacks a feature";
    const json_t *group;
    size_t index;

    json_array_foreach(groups, index, group) {
        g_string_append_printf(said, "%s, %s: %s\nreproducer: %s.sh %s\n",
                               json_text(group, "status"), json_text(group, "consequence"),
                               json_text(group, "message"), json_text(group, "file"),
                               json_text(group, "command"));
        if (verdict != FAILURE && g_str_equal(json_text(group, "status"), "new")) {
            verdict = FAILURE;
            message = json_text(group, "message");
        }
    }
    markup_append(g_string_append(xml, "    <testcase classname=\""), class, false);
    markup_append(g_string_append(xml, "\" name=\""), json_text(row, "skeleton"), false);
    g_string_append_printf(xml, "\" time=\"%.3f\">", json_number(row, "seconds"));
    if (verdict != PASSED) {
        g_string_append_printf(xml, "<%s message=\"", elements[verdict]);
        markup_append(xml, message, false);
        g_string_append(xml, "\">");
    } else {
        g_string_append(xml, "<system-out>");
    }
    markup_append(xml, said->str, true);
    g_string_append_printf(xml, "</%s></testcase>\n", elements[verdict]);
    return verdict;
}

char *junit_of_campaign(const json_t *review, const json_t *skeletons)
{
    GString *xml = g_string_new(
        "<?xml version=\"1.0\" encoding=\"UTF-8\"?>\n<testsuites name=\"powercut\">\n");
    g_autoptr(json_t) groups = groups_by_case(review);
    bool several_kernels = json_array_size(json_object_get(review, "kernel_names")) > 1;
    const json_t *target, *row;
    size_t i, j;

    json_array_foreach(json_object_get(review, "targets"), i, target) {
        g_autoptr(GString) cases = g_string_new(NULL);
        g_autofree char *suite =
            g_strdup_printf("%s on %s", json_text(target, "fs"), json_text(target, "kernel_name"));
        const char *class = several_kernels ? suite : json_text(target, "fs");
        unsigned counts[VERDICT_COUNT] = {0};

        json_array_foreach(skeletons, j, row) {
            if (json_int(row, "target") == json_int(target, "target")) {
                g_autofree char *key = case_key(row);

                counts[append_case(cases, class, row, json_object_get(groups, key))]++;
            }
        }
        markup_append(g_string_append(xml, "  <testsuite name=\""), suite, false);
        g_string_append_printf(xml,
                               "\" tests=\"%u\" failures=\"%u\" errors=\"%u\" skipped=\"%u\" "
                               "time=\"%.3f\">\n%s  </testsuite>\n",
                               counts[PASSED] + counts[FAILURE] + counts[ERROR] + counts[SKIPPED],
                               counts[FAILURE], counts[ERROR], counts[SKIPPED],
                               json_number(target, "seconds"), cases->str);
    }
    return g_string_free(g_string_append(xml, "</testsuites>\n"), FALSE);
}
