/* SPDX-License-Identifier: GPL-2.0-or-later */
#include "plugins/plugin.h"

#include <stdio.h>
#include <sys/resource.h>

#define MAX_NAMES 3
#define MAX_SECONDS 20
#define MAX_BYTES (2ULL << 30)

static void print_names(uint64_t offset, uint64_t end)
{
    g_autoptr(GPtrArray) names = g_ptr_array_new_with_free_func(g_free);

    for (uint64_t next; offset < end && names->len <= MAX_NAMES; offset = MAX(next, offset + 512)) {
        next = 0;
        g_autofree char *name = plugin_name(offset, &next);

        if (name && !g_ptr_array_find_with_equal_func(names, g_strdelimit(name, "\n", '?'),
                                                      g_str_equal, NULL)) {
            printf("%s%s", names->len ? "; " : "", names->len < MAX_NAMES ? name : "more");
            g_ptr_array_add(names, g_steal_pointer(&name));
        }
    }
    putchar('\n');
}

int main(int argc, char **argv)
{
    char line[64];

    if (argc != 3) {
        fprintf(stderr, "usage: %s IMAGE START, with lines of OFFSET LENGTH as input\n", argv[0]);
        return 2;
    }
    setrlimit(RLIMIT_CPU, &(struct rlimit){MAX_SECONDS, MAX_SECONDS});
    setrlimit(RLIMIT_AS, &(struct rlimit){MAX_BYTES, MAX_BYTES});
    if (!plugin_open(argv[1], g_ascii_strtoull(argv[2], NULL, 10))) {
        fprintf(stderr, "%s: holds no file system that this plug-in can read\n", argv[1]);
        return 1;
    }
    while (fgets(line, sizeof line, stdin)) {
        char *rest;
        uint64_t offset = g_ascii_strtoull(line, &rest, 10);

        print_names(offset, offset + g_ascii_strtoull(rest, NULL, 10));
    }
    return 0;
}
