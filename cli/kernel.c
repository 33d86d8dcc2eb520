/* SPDX-License-Identifier: GPL-2.0-or-later */
#include "cli/command.h"
#include "cli/output.h"
#include "kernels/debian.h"
#include "kernels/kernel-build.h"

static bool fetch(char **names, const Options *options, GError **error)
{
    if (!*names) {
        return fail_input(
            error, "say which kernel to fetch: debian:6.1.190, debian:6.12 or debian:latest");
    }
    for (; *names; names++) {
        g_autofree char *path = debian_kernel(
            *names + (g_str_has_prefix(*names, DEBIAN_PREFIX) ? strlen(DEBIAN_PREFIX) : 0), error);

        if (!path) {
            return false;
        }
        output_path(path, options);
    }
    return true;
}

static void add_versions(Arena *arena, KernelOffers *kernels, char **versions,
                         const char *const *cached, bool are_cached)
{
    for (; versions && *versions; versions++) {
        if (g_strv_contains(cached, *versions) == are_cached) {
            LIST_ADD(arena, *kernels,
                     {arena_printf(arena, DEBIAN_PREFIX "%s", *versions), are_cached});
        }
    }
}

static bool list(const Options *options, GError **error)
{
    g_auto(GStrv) cached = debian_cached_versions();
    g_auto(GStrv) offered = options->available ? debian_offered_versions(error) : g_new0(char *, 1);
    g_autoptr(Arena) arena = arena_new();
    KernelOffers kernels = {0};

    add_versions(arena, &kernels, cached, (const char *const *)cached, true);
    add_versions(arena, &kernels, offered, (const char *const *)cached, false);
    if (options->json) {
        DOCUMENT_PRINT("kernels", kernels);
        return offered != NULL;
    }
    EACH(kernel, kernels) {
        printf("%-18s %s\n", kernel->name, kernel->cached ? "cached" : "available");
    }
    return offered != NULL;
}

static bool build(char **sources, const Options *options, GError **error)
{
    g_autoptr(GPtrArray) fragments = g_ptr_array_new_null_terminated(1, NULL, TRUE);

    if (g_strv_length(sources) != 1) {
        return fail_input(error, "give one Linux source tree to build");
    }
    EACH(fragment, options->config) {
        g_ptr_array_add(fragments, (gpointer)*fragment);
    }
    KernelBuild wish = {sources[0], options->output, options->debug,
                        options->backend == BACKEND_AUTO, (const char *const *)fragments->pdata};
    g_autofree char *tree = kernel_build(&wish, error);
    if (tree) {
        output_path(tree, options);
    }
    return tree != NULL;
}

static ExitStatus run(char **arguments, Options *options, GError **error)
{
    static const char *const actions[] = {"list", "fetch", "build", NULL};
    int action = *arguments ? text_choose(*arguments, "action", actions, error) : 0;

    if (action == 0) {
        list(options, error);
    } else if (action > 0) {
        (action == 1 ? fetch : build)(arguments + 1, options, error);
    }
    return EXIT_PASS;
}

const Subcommand command_kernel = {
    .name = "kernel",
    .arguments = "list | fetch debian:VERSION... | build SOURCE | build debian:VERSION",
    .summary = "List or fetch Debian's kernels, or build a small one from a source tree",
    .groups = OPTIONS_KERNEL | OPTIONS_BACKEND | OPTIONS_OUTPUT,
    .run = run,
};
