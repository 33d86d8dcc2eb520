/* SPDX-License-Identifier: GPL-2.0-or-later */
/*
 * Stands in for each of the host's programs in what `make dist` makes. It is static, and starts
 * the real one, which is beside it, with the bundled loader and libraries.
 */
#include <errno.h>
#include <limits.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

/* Two levels down, as bin/powercut is, since powercut finds its parts from /proc/self/exe. */
#define LOADER "/libexec/ld-linux-x86-64.so.2"
#define LIBRARIES "/lib/powercut/tools/lib"
#define EXIT_TOOL 3

static _Noreturn void fail(const char *problem)
{
    fprintf(stderr, "powercut: %s: %s\n", problem, strerror(errno));
    exit(EXIT_TOOL);
}

static char *join(const char *start, const char *middle, const char *end)
{
    char *text;

    if (asprintf(&text, "%s%s%s", start, middle, end) < 0) {
        fail("cannot start");
    }
    return text;
}

/* Cuts @path down to the bundle's folder. Returns the loader there. */
static char *find_loader(char *path)
{
    for (char *slash; (slash = strrchr(path, '/'));) {
        *slash = '\0';

        char *loader = join(path, LOADER, "");
        if (access(loader, F_OK) == 0) {
            return loader;
        }
        free(loader);
    }
    fail("cannot find its other files; keep the unpacked folder whole, and link to bin/powercut");
}

/* Returns the way to the libraries from a program whose path in the bundle is @inside. */
static char *libraries_from(const char *inside)
{
    char way[PATH_MAX] = "", *end = way;

    while ((inside = strchr(inside + 1, '/')) && end < way + sizeof way - sizeof "/..") {
        end = stpcpy(end, "/..");
    }
    return join("$ORIGIN", way, LIBRARIES);
}

int main(int argc, char **argv)
{
    static char path[PATH_MAX];

    if (readlink("/proc/self/exe", path, sizeof path - 1) < 0) {
        fail("it needs /proc mounted");
    }

    char *program = join(path, ".real", ""), *loader = find_loader(path);
    /* The loader would split the folder's own path at a colon; it spells out $ORIGIN only later. */
    const char *start[] = {
        loader,    "--inhibit-cache", "--library-path", libraries_from(program + strlen(path)),
        "--argv0", argv[0],           program};
    char **arguments = calloc((size_t)argc, sizeof start);

    if (arguments) {
        memcpy(arguments, start, sizeof start);
        memcpy(arguments + sizeof start / sizeof *start, argv + 1,
               (size_t)(argc - 1) * sizeof *argv);
        execv(loader, arguments);
    }
    fail("cannot run its loader; unpack it on a file system that allows programs");
}
