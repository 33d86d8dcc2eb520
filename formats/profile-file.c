/* SPDX-License-Identifier: GPL-2.0-or-later */
#include "formats/profile-file.h"

#include "common/file.h"
#include "common/paths.h"
#include "common/text.h"
#include "formats/profile-value.h"

#define SUFFIX ".profile"
#define MAX_EXTENDS 8

GStrv profile_list(void)
{
    g_autofree char *folder = path_of_data("profiles");
    g_auto(GStrv) files = file_list(folder);
    g_autoptr(GStrvBuilder) names = g_strv_builder_new();

    for (char **file = files; *file; file++) {
        if (g_str_has_suffix(*file, SUFFIX)) {
            *strrchr(*file, '.') = '\0';
            g_strv_builder_add(names, *file);
        }
    }
    return g_strv_builder_end(names);
}

/* A shipped name wins, so that a stray file in @folder cannot change what "ext4" means. */
static char *locate(const char *name, const char *folder, GError **error)
{
    g_auto(GStrv) shipped = profile_list();
    g_autofree char *relative = g_strconcat("profiles/", name, SUFFIX, NULL);
    g_autofree char *path = folder ? g_canonicalize_filename(name, folder) : g_strdup(name);

    if (g_strv_contains((const char *const *)shipped, name)) {
        return path_of_data(relative);
    }
    if (g_file_test(path, G_FILE_TEST_EXISTS)) {
        return g_steal_pointer(&path);
    }
    g_autofree char *suggestion = text_suggest(name, (const char *const *)shipped);
    fail_input(error, "unknown profile '%s', and no such file; %s", name, suggestion);
    return NULL;
}

static bool read_settings(Arena *arena, const char *path, Pairs *settings, int depth,
                          GError **error);

static bool read_parent(Arena *arena, const char *name, const char *folder, Pairs *settings,
                        int depth, GError **error)
{
    Pairs inherited = {0};
    g_autofree char *path = locate(name, folder, error);

    if (path && depth == MAX_EXTENDS) {
        return fail_input(error, "profiles extend each other in a circle; remove one 'extends'");
    }
    bool ok = path && read_settings(arena, path, &inherited, depth + 1, error);
    EACH(pair, inherited) {
        /* A variant keeps the promises of the profile that lists it, and may not suit another. */
        if (!pairs_get(*settings, pair->key) && !g_str_has_suffix(pair->key, "_variants")) {
            LIST_ADD(arena, *settings, *pair);
        }
    }
    return ok;
}

/* GKeyFile gets one line at a time, so that an error can name it. */
static bool read_line(Arena *arena, const char *line, const char *folder, Pairs *settings,
                      GHashTable *seen, int depth, GError **error)
{
    g_autoptr(GKeyFile) file = g_key_file_new();
    g_autofree char *text = g_strconcat("[profile]\n", line, NULL);

    if (!g_key_file_load_from_data(file, text, (gsize)-1, G_KEY_FILE_NONE, NULL)) {
        return fail_input(error, "expected 'key = value', or a comment that starts with #");
    }
    g_auto(GStrv) found = g_key_file_get_keys(file, "profile", NULL, NULL);
    if (!found[0]) {
        return true;
    }
    g_autofree char *written = g_strstrip(g_key_file_get_value(file, "profile", found[0], NULL));
    char *name = g_strdelimit(g_ascii_strdown(found[0], -1), "-", '_');
    if (!g_hash_table_add(seen, name)) {
        return fail_input(error, "'%s' is set twice; remove one", name);
    }
    g_autofree char *value = profile_value(written, profile_syntax(name), error);
    if (!value) {
        return false;
    }
    return g_str_equal(name, "extends") ? read_parent(arena, value, folder, settings, depth, error)
                                        : profile_set(arena, settings, name, value, folder, error);
}

static bool read_settings(Arena *arena, const char *path, Pairs *settings, int depth,
                          GError **error)
{
    g_autofree char *text = text_read_file(path, error);
    g_auto(GStrv) lines = g_strsplit(text ? text : "", "\n", -1);
    g_autoptr(GHashTable) seen = g_hash_table_new_full(g_str_hash, g_str_equal, g_free, NULL);
    g_autofree char *absolute = g_canonicalize_filename(path, NULL);
    g_autofree char *folder = g_path_get_dirname(absolute);

    for (unsigned i = 0; lines[i]; i++) {
        if (!read_line(arena, lines[i], folder, settings, seen, depth, error)) {
            g_prefix_error(error, "%s:%u: ", path, i + 1);
            return false;
        }
    }
    return text != NULL;
}

Profile *profile_load(const char *name, GError **error)
{
    g_autoptr(Arena) arena = arena_new();
    Pairs settings = {0};
    g_autofree char *path = locate(name, NULL, error);

    if (!path || !read_settings(arena, path, &settings, 0, error)) {
        return NULL;
    }
    g_autofree char *base = g_path_get_basename(path);
    if (text_has_suffix(base, SUFFIX)) {
        *strrchr(base, '.') = '\0';
    }
    pairs_set(arena, &settings, "name", arena_take(arena, text_valid(base)));
    if (g_str_equal(path, name)) { /* it is not a shipped one */
        g_autofree char *absolute = g_canonicalize_filename(path, NULL);

        pairs_set(arena, &settings, "file", arena_take(arena, text_valid(absolute)));
    }
    Profile *profile = profile_from_settings(settings, error);
    if (!profile) {
        g_prefix_error(error, "%s:1: ", path);
    }
    return profile;
}
