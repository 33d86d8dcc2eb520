/* SPDX-License-Identifier: GPL-2.0-or-later */
/* The rule for overwritten bytes, against a model that keeps every version of the file. */
#include "classifier/oracle.h"
#include "formats/model-shapes.h"
#include "protocol/agent.h"
#include "tests/unit/unit.h"

/* The bytes that change lie around the end of the first chunk. */
#define WINDOW 12
#define FIRST (WIRE_CHUNK - WINDOW / 2)
#define CHANGES 8
#define VALUES 4

typedef struct {
    History *history;
    Contents *contents;
    uint8_t now[WINDOW];
    unsigned allowed[WINDOW]; /* a bit for each value since the byte's floor */
} Model;

static void apply(const Model *model, json_t *event)
{
    json_object_set_new(event, "begin", json_integer(model->history->position));
    g_assert_true(history_read_event(model->history, event, NULL));
    json_decref(event);
}

static HashText store_file(Contents *contents, const uint8_t *window)
{
    g_autofree uint8_t *first = g_malloc0(WIRE_CHUNK);

    memcpy(first + FIRST, window, WINDOW / 2);
    Piece pieces[] = {{0, contents_add(contents, first, WIRE_CHUNK)},
                      {WIRE_CHUNK, contents_add(contents, window + WINDOW / 2, WINDOW / 2)}};
    return hash_text(contents_add(contents, pieces, sizeof pieces));
}

static void sync_bytes(Model *model, int from, int to, bool whole)
{
    apply(model, json_pack("{ss s[{si ss si si}]}", "checkpoint", "fdatasync", "subjects", "node",
                           2, "path", "/f", "from", FIRST + from, "to", whole ? 0 : FIRST + to));
    for (int i = whole ? 0 : from; i < (whole ? WINDOW : to); i++) {
        model->allowed[i] = 1U << model->now[i];
    }
}

static void change(Model *model, GRand *random, int kind, int from, int to)
{
    json_t *event = json_pack("{si si si}", "node", 2, "from", FIRST + from, "to", FIRST + to);

    for (int i = from; i < to; i++) {
        model->now[i] = kind ? 0 : (uint8_t)g_rand_int_range(random, 0, VALUES);
        model->allowed[i] |= 1U << model->now[i];
    }
    Hash data = contents_add(model->contents, model->now + from, (size_t)(to - from));
    json_object_update_new(
        event, kind ? json_pack("{ss ss}", "by", "other", "leaves", "zeroes")
                    : json_pack("{ss ss}", "by", "write", "data", hash_text(data).text));
    apply(model, event);
    apply(model, json_pack("{si}", "step", 1));
}

static void run_workload(Model *model, GRand *random)
{
    apply(model, json_pack("{si s{ss}}", "node", 1, "set", "type", "dir"));
    apply(model, json_pack("{ss s[{ss}]}", "checkpoint", "setup", "subjects", "path", ""));
    apply(model, json_pack("{si s{ss si}}", "node", 2, "set", "type", "file", "size", 0));
    apply(model, json_pack("{si ss si}", "in", 1, "name", "f", "node", 2));
    apply(model, json_pack("{si s{si si}}", "node", 2, "set", "links", 1, "size", FIRST + WINDOW));
    apply(model, json_pack("{si}", "step", 1));
    for (int i = 0; i < WINDOW; i++) {
        model->allowed[i] = 1;
    }
    for (int i = 0; i < CHANGES; i++) {
        int kind = g_rand_int_range(random, 0, 8), from = g_rand_int_range(random, 0, WINDOW);
        int to = g_rand_int_range(random, from + 1, WINDOW + 1);

        if (kind >= 6) {
            sync_bytes(model, from, to, kind == 7);
        } else {
            change(model, random, kind == 5, from, to);
        }
    }
}

static void test_every_value(void)
{
    g_autofree char *path = scratch_path("byte-contents");
    g_autoptr(Contents) contents = contents_open(path, NULL, true, NULL);
    g_autoptr(GRand) random = g_rand_new_with_seed(1);
    unsigned counts[2] = {0, 0};

    for (int round = 0; round < 40; round++) {
        g_autoptr(History) history = history_new();
        Model model = {.history = history, .contents = contents};

        run_workload(&model, random);
        g_autoptr(Oracle) oracle = oracle_new((Judgement){
            history, &(Profile){.fdatasync = PERSISTS_DATA, .salvage = (char *[]){NULL}},
            .unsynced = true, .contents = contents});
        uint32_t passed = history->checkpoints->len - 1;
        Crash crash = {.promises = {passed, passed}, .steps = 1, .intact = passed};
        for (int i = 0; i < WINDOW * VALUES; i++) {
            g_autoptr(Arena) arena = arena_new();
            uint8_t window[WINDOW];

            memcpy(window, model.now, WINDOW);
            window[i / VALUES] = (uint8_t)(i % VALUES);
            HashText content = store_file(contents, window);
            Entry entries[] = {{"/", .type = TYPE_DIR},
                               {"/f", TYPE_FILE, FIRST + WINDOW, .content = content.text}};
            bool allowed = model.allowed[i / VALUES] & 1U << i % VALUES;

            g_assert_cmpuint(oracle_judge(arena, oracle, (Tree){entries, 2}, &crash).count, ==,
                             !allowed);
            counts[allowed]++;
        }
    }
    g_assert_cmpuint(MIN(counts[0], counts[1]), >, 500);
}

void add_byte_tests(void)
{
    g_test_add_func("/bytes/every-value", test_every_value);
}
