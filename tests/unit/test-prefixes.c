/* SPDX-License-Identifier: GPL-2.0-or-later */
/* write_prefix against a search of all re-runs, and the shrinking of a cause. */
#include "classifier/oracle.h"
#include "classifier/prefix.h"
#include "formats/model-shapes.h"
#include "imagegen/cause.h"
#include "tests/unit/specimen.h"
#include "tests/unit/unit.h"

#define MAX_SIZE 5
#define CHANGES 4

/* A truncation has no bytes. In a file's text, '0' stands for a zero. */
typedef struct {
    unsigned offset;
    char bytes[MAX_SIZE + 1];
} Edit;

static void resize(GString *file, size_t size)
{
    while (file->len < size) {
        g_string_append_c(file, '0');
    }
    g_string_truncate(file, size);
}

static void rerun(GHashTable *results, const char *text, const Edit *changes, unsigned count)
{
    if (!count) {
        g_hash_table_add(results, g_strdup(text));
        return;
    }
    rerun(results, text, changes + 1, count - 1);
    for (size_t length = *changes->bytes != '\0'; length <= strlen(changes->bytes); length++) {
        g_autoptr(GString) file = g_string_new(text);

        resize(file, length ? MAX(file->len, changes->offset + length) : changes->offset);
        memcpy(file->str + changes->offset, changes->bytes, length);
        rerun(results, file->str, changes + 1, count - 1);
    }
}

static Hash store_bytes(Contents *contents, const char *text)
{
    g_autofree char *bytes = g_strdelimit(g_strdup(text), "0", '\0');

    return contents_add(contents, bytes, strlen(text));
}

static HashText store_file(Contents *contents, const char *text)
{
    Piece piece = {0, store_bytes(contents, text)};

    return hash_text(contents_add(contents, &piece, sizeof piece));
}

static void apply(History *history, json_t *new_event)
{
    g_autoptr(json_t) event = new_event;

    g_assert_true(history_read_event(history, event, NULL));
}

static History *history_of(Contents *contents, const char *synced, const Edit *changes)
{
    History *history = history_new();

    apply(history, json_pack("{si s{ss}}", "node", 1, "set", "type", "dir"));
    apply(history,
          json_pack("{si s{ss si si ss}}", "node", 2, "set", "type", "file", "links", 1, "size",
                    (int)strlen(synced), "content", store_file(contents, synced).text));
    apply(history, json_pack("{si ss si}", "in", 1, "name", "f", "node", 2));
    apply(history,
          json_pack("{ss si s[{ss}]}", "checkpoint", "setup", "begin", 3, "subjects", "path", ""));
    for (const Edit *change = changes; change < changes + CHANGES; change++) {
        apply(history,
              json_pack(
                  "{si si sI ss ss*}", "node", 2, "from", change->offset, "to",
                  (json_int_t)(*change->bytes ? change->offset + strlen(change->bytes) : INT64_MAX),
                  "by", *change->bytes ? "write" : "truncation", "data",
                  *change->bytes ? hash_text(store_bytes(contents, change->bytes)).text : NULL));
    }
    return history;
}

static void random_text(GRand *random, char *text, int length)
{
    text[length] = '\0';
    while (length--) {
        text[length] = "0ab"[g_rand_int_range(random, 0, 3)];
    }
}

/* Every file of up to MAX_SIZE bytes is judged. */
static void compare_all(const Judgement *judgement, GHashTable *results, GString *text,
                        unsigned *counts)
{
    HashText content = store_file(judgement->contents, text->str);
    Entry entries[] = {{.path = "/"},
                       {"/f", TYPE_FILE, (int64_t)text->len, .content = content.text}};
    TreeIndex tree = tree_index(judgement->arena, (Tree){entries, 2});
    bool holds = !write_prefix_judge(judgement, &tree).found;

    g_assert_cmpint(holds, ==, g_hash_table_contains(results, text->str));
    counts[holds]++;
    for (const char *letter = "0ab"; *letter && text->len < MAX_SIZE; letter++) {
        compare_all(judgement, results, g_string_append_c(text, *letter), counts);
        g_string_truncate(text, text->len - 1);
    }
}

static void test_write_prefix(void)
{
    g_autofree char *path = scratch_path("prefix-contents");
    g_autoptr(Contents) contents = contents_open(path, NULL, true, NULL);
    g_autoptr(GRand) random = g_rand_new_with_seed(1);
    unsigned counts[2] = {0, 0};

    for (int round = 0; round < 150; round++) {
        g_autoptr(GHashTable) results =
            g_hash_table_new_full(g_str_hash, g_str_equal, g_free, NULL);
        g_autoptr(GString) text = g_string_new(NULL);
        Edit changes[CHANGES];
        char synced[MAX_SIZE + 1];

        random_text(random, synced, g_rand_int_range(random, 0, MAX_SIZE));
        for (int i = 0; i < CHANGES; i++) {
            changes[i].offset = (unsigned)g_rand_int_range(random, 0, MAX_SIZE);
            random_text(random, changes[i].bytes,
                        g_rand_int_range(random, 0, MAX_SIZE - (int)changes[i].offset + 1));
        }
        rerun(results, synced, changes, CHANGES);
        g_autoptr(History) history = history_of(contents, synced, changes);
        g_autoptr(Oracle) oracle = oracle_new(
            (Judgement){history, &(Profile){NULL}, .unsynced = true, .contents = contents});
        g_autoptr(Arena) arena = arena_new();
        Judgement judgement = oracle_judgement(arena, oracle, &(Crash){0});

        judgement.ceiling = history->position;
        compare_all(&judgement, results, text, counts);
    }
    g_assert_cmpuint(MIN(counts[0], counts[1]), >, 1000);
}

static bool has_unit(const Image *image, uint32_t unit)
{
    for (unsigned i = 0; i < image->units->len; i++) {
        if (g_array_index(image->units, uint32_t, i) == unit) {
            return true;
        }
    }
    return false;
}

/* It fails if the second of two units is there without the first. */
static Tried is_misordered(const Image *image, void *units)
{
    return has_unit(image, ((uint32_t *)units)[1]) && !has_unit(image, ((uint32_t *)units)[0])
               ? TRIED_FAILS
               : TRIED_PASSES;
}

static bool is_odd(uint32_t index, const void *unused G_GNUC_UNUSED)
{
    return index % 2;
}

static void test_cause(void)
{
    unsigned tried = 0;

    for (unsigned seed = 1; seed < 100; seed++) {
        g_autoptr(Specimen) specimen =
            specimen_random(seed, &(SpecimenKind){"nvme", 1, false, true, false});
        uint32_t instant = specimen->trace->end;
        g_autoptr(GArray) possible = space_possible(specimen->space, instant);
        g_autoptr(Image) failing = image_at(specimen->space, instant, is_odd, NULL);
        g_autoptr(Image) whole = image_after(specimen->space);
        g_auto(Cause) cause = {NULL};

        if (possible->len < 4) {
            continue;
        }
        uint32_t units[] = {g_array_index(possible, uint32_t, 2),
                            g_array_index(possible, uint32_t, 1)};
        g_assert_false(cause_find(&cause, whole, instant, is_misordered, units));
        g_assert_true(cause_find(&cause, failing, instant, is_misordered, units) && cause.minimal);
        g_assert_cmpmem(cause.lost->data, cause.lost->len * sizeof *units, &units[0],
                        sizeof *units);
        g_assert_cmpmem(cause.kept->data, cause.kept->len * sizeof *units, &units[1],
                        sizeof *units);
        tried++;
    }
    g_assert_cmpuint(tried, >, 10);
}

void add_prefix_tests(void)
{
    g_test_add_func("/prefixes/writes", test_write_prefix);
    g_test_add_func("/cause/shrinks", test_cause);
}
