/* SPDX-License-Identifier: GPL-2.0-or-later */
#include "model/paths.h"

#include "common/text.h"

Paths *paths_new(void)
{
    Paths *paths = g_atomic_rc_box_new0(Paths);

    paths->at[paths->count++] = (Path){g_strdup("."), g_strdup(PATHS_ROOT_WORD), 0, 0};
    return paths;
}

Paths *paths_ref(Paths *paths)
{
    return g_atomic_rc_box_acquire(paths);
}

static void paths_clear(gpointer data)
{
    Paths *paths = data;

    for (unsigned i = 0; i < paths->count; i++) {
        g_free(paths->at[i].text);
        g_free(paths->at[i].word);
    }
}

void paths_unref(Paths *paths)
{
    g_atomic_rc_box_release_full(paths, paths_clear);
}

static const char *last_name(const char *text)
{
    return strrchr(text, '/') ? strrchr(text, '/') + 1 : text;
}

static int add_name(Paths *paths, unsigned parent, const char *name, GError **error)
{
    g_autofree char *text =
        parent ? g_strconcat(paths->at[parent].text, "/", name, NULL) : g_strdup(name);
    g_autofree char *word = g_strconcat(parent ? paths->at[parent].word : "", name, NULL);
    unsigned leaf = paths->count;

    for (unsigned i = paths->count; i--;) {
        if (g_str_equal(paths->at[i].text, text)) {
            return (int)i;
        }
        if (g_str_equal(paths->at[i].word, word)) {
            fail_input(error, "both %s and %s are spelt %s; rename one", paths->at[i].text, text,
                       word);
            return -1;
        }
        leaf = g_str_equal(last_name(paths->at[i].text), name) ? i : leaf;
    }
    if (paths->count == OP_MAX_PATHS) {
        fail_input(error, "there are over %d paths; use fewer, or a shell test case", OP_MAX_PATHS);
        return -1;
    }
    paths->at[paths->count] =
        (Path){g_steal_pointer(&text), g_steal_pointer(&word), (uint8_t)parent, (uint8_t)leaf};
    return (int)paths->count++;
}

int paths_add(Paths *paths, const char *text, GError **error)
{
    g_auto(GStrv) names = g_strsplit(text, "/", -1);
    int index = 0;

    for (char **name = names; *name && index >= 0 && !g_str_equal(text, PATHS_ROOT_WORD); name++) {
        /* So that a path can stand as it is in a list, a command and a shell script. */
        if (!**name || strchr("-.", **name) || strlen(text) > OP_MAX_PATH_LENGTH ||
            (*name)[strspn(*name, G_CSET_a_2_z G_CSET_A_2_Z G_CSET_DIGITS "_.-")]) {
            fail_input(error,
                       "'%s' will not do as a path; write one such as A/foo, of at most %d "
                       "letters, digits and _.- in all",
                       text, OP_MAX_PATH_LENGTH);
            return -1;
        }
        index = add_name(paths, (unsigned)index, *name, error);
    }
    return index;
}

int paths_find(const Paths *paths, const char *word, GError **error)
{
    const char *words[OP_MAX_PATHS + 1] = {NULL};

    for (unsigned i = 0; i < paths->count; i++) {
        if (g_str_equal(paths->at[i].word, word) || g_str_equal(paths->at[i].text, word)) {
            return (int)i;
        }
        words[i] = paths->at[i].word;
    }
    g_autofree char *suggestion = text_suggest(word, words);
    fail_input(error, "'%s' is not under '# define'; %s", word, suggestion);
    return -1;
}

bool paths_within(const Paths *paths, unsigned path, unsigned directory)
{
    while (path > directory) {
        path = paths->at[path].parent;
    }
    return path == directory;
}

char *paths_link_text(const Paths *paths, unsigned target, unsigned link)
{
    GString *text = g_string_new(NULL);

    while ((link = paths->at[link].parent)) {
        g_string_append(text, "../");
    }
    return g_string_free(g_string_append(text, paths->at[target].text), FALSE);
}

unsigned paths_counterpart(const Paths *paths, unsigned directory, unsigned like)
{
    for (unsigned path = 1; path < paths->count; path++) {
        if (paths->at[path].parent == directory && paths->at[path].leaf == paths->at[like].leaf) {
            return path;
        }
    }
    return 0;
}

bool paths_has_entries(const Paths *paths, unsigned directory)
{
    for (unsigned path = 1; path < paths->count; path++) {
        if (paths->at[path].parent == directory) {
            return true;
        }
    }
    return false;
}
