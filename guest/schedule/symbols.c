/* SPDX-License-Identifier: GPL-2.0-or-later */
#include "guest/schedule/symbols.h"

#include "guest/agent/channel.h"

#include <stdio.h>
#include <stdlib.h>
#include <string.h>

typedef struct {
    uint64_t address;
    char *name;
} Symbol;

static Symbol *symbols;
static size_t count;

/* "ffffffffc0401000 t ext4_sync_file.cold\t[ext4]" */
static void load(void)
{
    FILE *list = fopen("/proc/kallsyms", "re");
    char line[1024], *rest;

    for (size_t room = 0; list && fgets(line, sizeof line, list);) {
        uint64_t address = strtoull(line, &rest, 16);

        if (strlen(rest) < 4 || !strchr("tTwW", rest[1])) {
            continue;
        }
        if (count == room && !(symbols = reallocarray(symbols, room += 1 << 15, sizeof *symbols))) {
            die("out of memory");
        }
        symbols[count] = (Symbol){address, strndup(rest + 3, strcspn(rest + 3, "\t\n"))};
        count += symbols[count].name != NULL;
    }
    if (list) {
        fclose(list);
    }
}

/* The compiler may have split a function, and not in every build alike. */
static int likeness(const char *wanted, const char *name)
{
    size_t size = *wanted == *name ? strcspn(wanted, ".") : 0;

    return !size || strncmp(wanted, name, size) != 0 || !strchr(".", name[size]) ||
                   strstr(name, ".cold")
               ? 0
               : 1 + (!strstr(wanted, ".part") == !strstr(name, ".part"));
}

Range symbols_find(const char *name)
{
    Range range = {0, 0};
    int best = 0;

    if (!count) {
        load();
    }
    for (const Symbol *symbol = symbols; symbol < symbols + count; symbol++) {
        int own = likeness(name, symbol->name);

        if (own > best) {
            best = own;
            range = (Range){symbol->address, UINT64_MAX};
        }
    }
    for (const Symbol *symbol = symbols; symbol < symbols + count; symbol++) {
        if (symbol->address > range.start && symbol->address < range.end) {
            range.end = symbol->address;
        }
    }
    return range;
}
