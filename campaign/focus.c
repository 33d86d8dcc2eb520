/* SPDX-License-Identifier: GPL-2.0-or-later */
#include "campaign/focus.h"

#include "common/error.h"
#include "common/text.h"
#include "kernels/functions.h"

/* A build tree that is apart from its source has a link to that. */
static char *locate(const char *item, const char *spec)
{
    const char *const folders[] = {"", ".", "source"};

    for (size_t i = 0; i < (*spec && !g_path_is_absolute(item) ? G_N_ELEMENTS(folders) : 1); i++) {
        g_autofree char *path = i ? g_build_filename(spec, folders[i], item, NULL) : g_strdup(item);

        if (g_file_test(path, G_FILE_TEST_EXISTS)) {
            return g_steal_pointer(&path);
        }
    }
    return NULL;
}

/* Returns how many it has added. */
static size_t add_named(Arena *arena, KernelFunctions *focus, KernelFunctions all, const char *name,
                        bool of_module)
{
    size_t before = focus->count;

    EACH(function, all) {
        if (g_str_equal(of_module ? function->module : function->name, name)) {
            LIST_ADD(arena, *focus, *function);
        }
    }
    return focus->count - before;
}

static bool add_item(Arena *arena, KernelFunctions *focus, KernelFunctions all, const char *item,
                     const char *spec, GError **error)
{
    bool is_path = strpbrk(item, "/.");
    g_autofree char *path = locate(item, spec), *last = g_path_get_basename(item);
    Texts names = {0};
    size_t found = 0;

    if (!is_path && add_named(arena, focus, all, item, false)) {
        return true;
    }
    if (!path) { /* without the source, a folder can still stand for its module */
        return add_named(arena, focus, all, g_strdelimit(last, "-", '_'), true) ||
               fail_input(error,
                          is_path ? "--focus: there is no %s here or in the kernel's build tree; "
                                    "run in the kernel's source, or name functions"
                                  : "--focus: the kernel has no function %s; if it is inlined, "
                                    "name one that calls it",
                          item);
    }
    if (!functions_of_source(arena, path, &names, error)) {
        return false;
    }
    EACH(name, names) {
        size_t count = add_named(arena, focus, all, *name, false);

        found += count;
        if (!count) {
            LIST_ADD(arena, *focus, {*name, .module = ""});
        }
    }
    return found || fail_input(error,
                               "--focus: the kernel has none of the %zu functions of %s; give a C "
                               "file or a patch of code that it was built with",
                               names.count, path);
}

bool focus_resolve(Arena *arena, const char *text, const char *spec, KernelFunctions all,
                   KernelFunctions *focus, GError **error)
{
    g_auto(GStrv) items = g_file_test(text, G_FILE_TEST_EXISTS) ? g_strsplit(text, "\n", 1)
                                                                : g_strsplit(text, ",", -1);
    bool ok = *items || fail_input(error, "--focus: is empty; give a path, a function or a patch");

    for (char **item = items; ok && *item; item++) {
        ok = add_item(arena, focus, all, g_strstrip(*item), spec, error);
    }
    return ok;
}

static int compare_to_function(const void *address, const void *item)
{
    const KernelFunction *function = item;
    uint32_t wanted = *(const uint32_t *)address;

    return wanted < function->address ? -1 : wanted - function->address >= function->size;
}

static const KernelFunction *function_of(KernelFunctions focus, Trait trait)
{
    uint32_t address = trait_address(trait);

    return focus.count && trait_kind(trait) != TRAIT_SHAPE
               ? bsearch(&address, focus.at, focus.count, sizeof *focus.at, compare_to_function)
               : NULL;
}

bool focus_has(KernelFunctions focus, Trait trait)
{
    return function_of(focus, trait);
}

void focus_describe(Arena *arena, KernelFunctions focus, const Reach *blocks, SearchState *state)
{
    g_autoptr(GHashTable) bytes = g_hash_table_new(NULL, NULL);
    g_autoptr(GHashTable) entered = g_hash_table_new(g_str_hash, g_str_equal);
    g_autoptr(GHashTable) listed = g_hash_table_new(g_str_hash, g_str_equal);

    EACH_IN(const Trait, block, blocks) {
        const KernelFunction *function = function_of(focus, *block);
        uint32_t start = trait_address(*block);

        for (uint32_t i = 0;
             function && i < trait_size(*block) && start + i - function->address < function->size;
             i++) {
            g_hash_table_add(bytes, GUINT_TO_POINTER(start + i));
        }
        if (function) {
            g_hash_table_add(entered, (gpointer)function->name);
        }
    }
    state->bytes_run = g_hash_table_size(bytes);
    EACH(function, focus) {
        Texts *list = !function->size                                  ? &state->absent
                      : g_hash_table_contains(entered, function->name) ? &state->entered
                                                                       : &state->missed;

        state->bytes += function->size;
        if (g_hash_table_add(listed, (gpointer)function->name)) {
            LIST_ADD(arena, *list, function->name);
        }
    }
}
