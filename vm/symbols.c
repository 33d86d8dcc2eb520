/* SPDX-License-Identifier: GPL-2.0-or-later */
#include "vm/symbols.h"

#include "common/error.h"

#define SECONDS 120
#define MAX_TEXT (256U << 20)
#define MAX_FUNCTION (1U << 17) /* the last of a module would reach to the next module */

static bool take_text(void *text, ReplyType type, const uint8_t *bytes, size_t size)
{
    return type == REPLY_DATA && size >= sizeof(uint64_t) &&
           g_string_append_len(text, (const char *)bytes + sizeof(uint64_t),
                               (gssize)(size - sizeof(uint64_t)))
                   ->len <= MAX_TEXT;
}

static int compare_addresses(const void *a, const void *b)
{
    uint32_t first = ((const KernelFunction *)a)->address,
             second = ((const KernelFunction *)b)->address;

    return (first > second) - (first < second);
}

/* "ffffffffc0401000 t ext4_sync_file.cold\t[ext4]". What is no function gets no name. */
static KernelFunction parse_line(char *line)
{
    KernelFunction function = {.address = (uint32_t)strtoull(line, &line, 16), .module = ""};

    if (strlen(line) > 3 && strchr("tTwW", line[1])) {
        char *module = strchr(line, '[');

        function.name = line + 3;
        line[3 + strcspn(function.name, ".\t")] = '\0';
        function.module = module ? g_strchomp(g_strdelimit(module + 1, "]", ' ')) : "";
    }
    return function;
}

static KernelFunctions parse(Arena *arena, char *text)
{
    KernelFunctions all = {0}, functions = {0};

    for (char *line; (line = strsep(&text, "\n"));) {
        LIST_ADD(arena, all, parse_line(line));
    }
    if (all.at) {
        qsort(all.at, all.count, sizeof *all.at, compare_addresses);
    }
    for (size_t i = 0; i + 1 < all.count; i++) {
        all.at[i].size = MIN(all.at[i + 1].address - all.at[i].address, MAX_FUNCTION);
        if (all.at[i].name && all.at[i].size) {
            LIST_ADD(arena, functions, all.at[i]);
        }
    }
    return functions;
}

bool symbols_read(Arena *arena, Pool *pool, const Machine *machine, KernelFunctions *functions,
                  GError **error)
{
    g_autoptr(Request) request = request_new(SECONDS);
    GString *text = g_string_new(NULL);
    Guest *guest = pool_acquire(pool, &(Wish){.machine = machine}, error);

    request->handler = take_text;
    request->handler_data = text;
    request_add(request, "symbols", ACTION_GET, 0, (const char *[]){"/proc/kallsyms", NULL});

    bool ok = guest && guest_call(guest, request, error);

    if (guest) {
        pool_release(pool, guest, ok && !request_first_failure(request));
    }
    *functions = parse(arena, arena_take(arena, g_string_free(text, FALSE)));
    return ok && (functions->count || fail_input(error,
                                                 "kernel %s does not list its functions; build it "
                                                 "with CONFIG_KALLSYMS, or leave out --focus",
                                                 machine->kernel->release));
}
