#include "report/review-text.h"

#include "common/text.h"
#include "report/details.h"

#define MAX_SKELETONS 6
#define MAX_PROBLEMS 5

static bool belong_together(const json_t *a, const json_t *b)
{
    static const char *const keys[] = {"target", "consequence", "steps", "status"};

    for (size_t i = 0; i < G_N_ELEMENTS(keys); i++) {
        if (!json_equal(json_object_get(a, keys[i]), json_object_get(b, keys[i]))) {
            return false;
        }
    }
    return true;
}

static void write_reproducer(Page *page, const json_t *group, const char *folder)
{
    g_autofree char *plain = g_build_filename(folder, json_text(group, "file"), NULL);
    g_autofree char *path = text_shell_word(plain);
    bool as_shell =
        json_flag(group, "verified") || g_str_has_prefix(json_text(group, "skeleton"), "test ");

    if (!json_object_get(group, "file")) {
        page_line(page, STYLE_NOTE, "    no reproducer yet: resume the campaign");
        return;
    }
    page_line(page, STYLE_PLAIN, "    powercut run %s.%s %s", path, as_shell ? "sh" : "jlang",
              json_text(group, "command"));
    if (!json_flag(group, "verified")) {
        page_line(page, STYLE_NOTE, "    its shell test case did not show it when it was tried");
    }
}

/* Writes the groups from @first on that belong together, and returns the index after them. */
static size_t write_groups(Page *page, const json_t *groups, size_t first, const char *folder,
                           bool verbose)
{
    const json_t *group = json_array_get(groups, first);
    bool is_new = g_str_equal(json_text(group, "status"), "new");
    g_autoptr(GString) skeletons = g_string_new(NULL);
    double workloads = 0;
    size_t end = first;

    do {
        workloads += json_number(json_array_get(groups, end), "workloads");
        if (verbose || end - first < MAX_SKELETONS) {
            g_string_append_printf(skeletons, "%s%s", skeletons->len ? "; " : "",
                                   json_text(json_array_get(groups, end), "skeleton"));
        }
    } while (belong_together(group, json_array_get(groups, ++end)));
    page_add(page,
             is_new   ? STYLE_BAD
             : folder ? STYLE_NOTE
                      : STYLE_GOOD,
             "%s", json_text(group, "status"));
    page_line(page, STYLE_PLAIN, ": %s | %s | %s, on %s, in %.0f workload%s",
              json_text(group, "fs"),
              json_text(group, json_object_get(group, "steps") ? "steps" : "skeleton"),
              json_text(group, "consequence"), json_text(group, "kernel_name"), workloads,
              plural(workloads));
    if (is_new || verbose) {
        page_line(page, STYLE_PLAIN, "    %s", json_text(group, "message"));
        page_line(page, STYLE_PLAIN, "    %zu group%s: %s%s", end - first,
                  plural((double)(end - first)), skeletons->str,
                  verbose || end - first <= MAX_SKELETONS ? "" : "; ...");
    }
    if (folder && (is_new || verbose)) {
        write_reproducer(page, group, folder);
    }
    return end;
}

static void write_targets(Page *page, const json_t *targets)
{
    static const char *const columns[][2] = {
        {"workloads", "workloads"}, {"pass", "passed"},       {"fail", "with findings"},
        {"skip", "skipped"},        {"error", "errors"},      {"unstable", "unstable"},
        {"images", "images"},       {"examined", "examined"},
    };
    g_autoptr(Table) table = table_new(G_N_ELEMENTS(columns) + 1);
    const json_t *target;
    double partly = 0;
    size_t index;

    table_cell(table, STYLE_HEAD, "%s", "target");
    for (size_t i = 0; i < G_N_ELEMENTS(columns); i++) {
        table_cell(table, STYLE_HEAD, "%s", columns[i][1]);
    }
    json_array_foreach(targets, index, target) {
        table_cell(table, STYLE_PLAIN, "%s on %s", json_text(target, "fs"),
                   json_text(target, "kernel_name"));
        for (size_t i = 0; i < G_N_ELEMENTS(columns); i++) {
            table_cell(table, STYLE_PLAIN, "%s",
                       count_text(json_number(target, columns[i][0])).text);
        }
        partly += json_number(target, "partly_covered");
    }
    page_table(page, table);
    if (partly) {
        page_line(page, STYLE_NOTE, "Note: in %.0f workload%s not every image was covered.", partly,
                  plural(partly));
    }
}

static void append_names(GString *text, const char *prefix, const json_t *names)
{
    const json_t *name;
    size_t index;

    json_array_foreach(names, index, name) {
        g_string_append_printf(text, "%s%s%s", text->len ? ", " : "", prefix,
                               json_is_string(name) ? json_string_value(name) : "");
    }
}

static void write_left_out(Page *page, const json_t *left_out)
{
    const json_t *entry;
    size_t index;

    json_array_foreach(left_out, index, entry) {
        g_autoptr(GString) features = g_string_new(NULL);
        g_autoptr(GString) cores = g_string_new(NULL);

        append_names(features, "", json_object_get(entry, "features"));
        append_names(cores, "", json_object_get(entry, "operations"));
        append_names(cores, "some modes of ", json_object_get(entry, "partly"));
        page_line(page, STYLE_NOTE, "Note: %s lacks %s. Left out there: %s.%s",
                  json_text(entry, "fs"), features->str, cores->str,
                  json_number(entry, "workloads") ? "" : " No workload remains.");
    }
}

static void write_problems(Page *page, const json_t *review, bool verbose)
{
    const json_t *item;
    size_t index;

    json_array_foreach(json_object_get(review, "problems"), index, item) {
        if (verbose || index < MAX_PROBLEMS) {
            page_add(page, STYLE_BAD, "%s", json_text(item, "status"));
            page_line(page, STYLE_PLAIN, ": %s on %s, %s", json_text(item, "name"),
                      json_text(item, "fs"), json_text(item, "kernel_name"));
            page_quote(page, "    ", json_text(item, "reason"), verbose ? G_MAXUINT : 2);
        }
    }
    json_array_foreach(json_object_get(review, "unused_known"), index, item) {
        if (verbose) {
            page_line(page, STYLE_NOTE, "Note: line %d of the known findings matches nothing.",
                      (int)json_int(item, "line"));
        }
    }
}

static void write_totals(Page *page, const json_t *review)
{
    static const char *const statuses[][2] = {{"groups", "new"},
                                              {"groups", "known"},
                                              {"groups", "unchanged"},
                                              {"gone", "fixed"},
                                              {"gone", "not rerun"}};
    const json_t *group;
    size_t index;

    if (json_int(review, "shards") > 1) {
        page_add(page, STYLE_PLAIN, "Shard %d/%d. ", (int)json_int(review, "shard"),
                 (int)json_int(review, "shards"));
    }
    if (!json_flag(review, "complete")) {
        page_add(page, STYLE_NOTE, "Not complete: %s of %s%s results",
                 count_text(json_number(review, "done")).text,
                 json_flag(review, "exact") ? "" : "about ",
                 count_text(json_number(review, "total")).text);
        page_line(page, STYLE_PLAIN, ". 'powercut campaign --out %s' goes on.",
                  json_text(review, "folder"));
    }
    page_add(page, STYLE_PLAIN, "Groups of findings");
    for (size_t i = 0; i < G_N_ELEMENTS(statuses); i++) {
        size_t count = 0;

        json_array_foreach(json_object_get(review, statuses[i][0]), index, group) {
            count += g_str_equal(json_text(group, "status"), statuses[i][1]);
        }
        if (count || i == 0) {
            page_add(page, count && i == 0 ? STYLE_BAD : STYLE_PLAIN, "%s %zu %s", i ? "," : ":",
                     count, statuses[i][1]);
        }
    }
    page_break(page);
}

void review_write(Page *page, const json_t *review, bool verbose)
{
    const json_t *groups = json_object_get(review, "groups"),
                 *gone = json_object_get(review, "gone");

    for (size_t i = 0; i < json_array_size(groups);) {
        i = write_groups(page, groups, i, json_text(review, "folder"), verbose);
    }
    for (size_t i = 0; i < json_array_size(gone);) {
        i = write_groups(page, gone, i, NULL, verbose);
    }
    review_write_summary(page, review, verbose);
}

void review_write_summary(Page *page, const json_t *review, bool verbose)
{
    write_problems(page, review, verbose);
    if (page->text->len) {
        page_break(page);
    }
    write_targets(page, json_object_get(review, "targets"));
    write_left_out(page, json_object_get(review, "left_out"));
    g_autoptr(json_t) said = json_object();
    details_write_unjudged(page, review, said);
    write_totals(page, review);
}
