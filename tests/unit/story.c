/* SPDX-License-Identifier: GPL-2.0-or-later */
#include "tests/unit/story.h"

#include "common/text.h"
#include "formats/model-shapes.h"
#include "tests/unit/unit.h"
#include "waivers/waiver-file.h"

static json_t *parse_list(const char *first, const char *rest)
{
    g_autofree char *text = g_strdelimit(g_strconcat("[", first, rest, "0]", NULL), "'", '"');
    json_t *list = json_loads(text, 0, NULL);

    g_assert_nonnull(list);
    json_array_remove(list, json_array_size(list) - 1);
    return list;
}

static const char *text_of(const json_t *object, const char *key)
{
    return or_empty(json_string_value(json_object_get(object, key)));
}

/* The cases give a content as its text. */
static void store_content(Contents *contents, json_t *object)
{
    const char *text = text_of(object, "content");
    Piece piece = {0, contents_add(contents, text, strlen(text))};

    if (*text) {
        json_object_set_new(
            object, "content",
            json_string(hash_text(contents_add(contents, &piece, sizeof piece)).text));
    }
}

static History *history_of(const Case *test, Contents *contents)
{
    g_autoptr(json_t) events = parse_list(SETUP, test->events);
    History *history = history_new();
    json_t *event;
    size_t index;

    json_array_foreach(events, index, event) {
        json_object_set_new(event, "begin", json_integer(history->position));
        store_content(contents, json_object_get(event, "set"));
        const char *data = text_of(event, "data");
        if (*data) {
            json_object_set_new(
                event, "data",
                json_string(hash_text(contents_add(contents, data, strlen(data))).text));
        }
        g_assert_true(history_read_event(history, event, NULL));
    }
    return history;
}

static Tree tree_of(Arena *arena, const Case *test, Contents *contents)
{
    g_autoptr(json_t) defaults =
        parse_list("{" FILE_FIELDS ",'nlink':1,'size':4,'content':'text'},", "{" DIR_FIELDS "},");
    g_autoptr(json_t) common =
        json_pack("{si si ss ss}", "size", 0, "blocks", 0, "mtime", "", "ctime", "");
    g_autoptr(json_t) tree = parse_list("{'path':'/','type':'dir'},", test->tree);
    Tree read = {0};
    json_t *entry;
    size_t index;

    json_array_foreach(tree, index, entry) {
        json_object_update_missing(
            entry, json_array_get(defaults, g_str_equal(text_of(entry, "type"), "dir")));
        json_object_update_missing(entry, common);
        store_content(contents, entry);
    }
    g_assert_true(shape_decode(&tree_shape, tree, &read, arena, false, NULL));
    return read;
}

Profile *story_profile(const char *settings)
{
    g_autoptr(Arena) arena = arena_new();
    g_auto(GStrv) list = g_strsplit(settings, ";", -1);
    Pairs pairs = {0};

    pairs_set(arena, &pairs, "type", "x");
    pairs_set(arena, &pairs, "mkfs", "x");
    for (char **item = list; *item; item++) {
        g_auto(GStrv) setting = g_strsplit(*item, "=", 2);

        g_assert_true(profile_set(arena, &pairs, setting[0], setting[1], "/", NULL));
    }
    return profile_from_settings(pairs, NULL);
}

void story_check(const Case *test, uint64_t *used)
{
    g_autofree char *path = scratch_path("oracle");
    g_autoptr(Contents) contents = contents_open(path, NULL, true, NULL);
    g_autoptr(History) history = history_of(test, contents);
    g_autoptr(Arena) arena = arena_new();
    g_autoptr(Profile) profile = story_profile(test->profile);
    uint32_t passed = history->checkpoints->len - 1;
    Waivers waivers = {0};
    Texts standing = {0};

    g_assert_true(waivers_load_shipped(arena, &waivers, NULL));

    g_autoptr(Oracle) oracle = oracle_new((Judgement){history,
                                                      profile,
                                                      waivers,
                                                      {profile->settings, .skeleton = ""},
                                                      true,
                                                      .contents = contents});
    Breaches breaches = oracle_judge(arena, oracle, tree_of(arena, test, contents),
                                     &(Crash){.promises = {passed, passed},
                                              .steps = test->crash != EARLY,
                                              .intact = passed - (test->crash == UNFLUSHED)});
    EACH(breach, breaches) {
        g_assert_true(g_str_has_prefix(consequence_names[breach->consequence], "durable/"));
        if (breach->waiver) {
            *used |= (uint64_t)1 << (breach->waiver - waivers.at);
        } else {
            LIST_ADD(arena, standing, arena_printf(arena, "%s: %s", breach->path, breach->found));
        }
    }
    g_assert_cmpstr(standing.count ? *standing.at : NULL, ==, test->breach);
    g_assert_true(!g_str_has_prefix(test->name, "only-") || standing.count == 1);
}
