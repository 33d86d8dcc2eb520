/* SPDX-License-Identifier: GPL-2.0-or-later */
#include "plugins/plugin.h"

#include <fcntl.h>
#include <stdio.h>
#include <string.h>
#include <sys/resource.h>
#include <unistd.h>

#define MAX_NAMES 3
#define MAX_SECONDS 20
#define MAX_BYTES (2ULL << 30)

static int image;
static uint64_t start;

void plugin_read(uint64_t offset, void *bytes, size_t size)
{
    if (pread(image, bytes, size, (off_t)(start + offset)) != (ssize_t)size) {
        memset(bytes, 0, size);
    }
}

uint64_t plugin_little_endian(uint64_t offset, size_t size)
{
    uint64_t value = 0;

    plugin_read(offset, &value, size);
    return GUINT64_FROM_LE(value);
}

uint64_t plugin_big_endian(uint64_t offset, size_t size)
{
    return GUINT64_SWAP_LE_BE(plugin_little_endian(offset, size)) >> (64 - 8 * size);
}

bool plugin_has_magic(uint64_t offset, const char *magic)
{
    char found[16] = "";

    plugin_read(offset, found, MIN(strlen(magic), sizeof found - 1));
    return g_str_equal(found, magic);
}

char *plugin_unless_blank(uint64_t offset, const char *name)
{
    static const char blank[4096];
    char bytes[sizeof blank];

    plugin_read(offset, bytes, sizeof bytes);
    return memcmp(bytes, blank, sizeof blank) != 0 ? g_strdup(name) : NULL;
}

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
    image = open(argv[1], O_RDONLY);
    start = g_ascii_strtoull(argv[2], NULL, 10);
    if (!plugin_open(argv[1], start)) {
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
