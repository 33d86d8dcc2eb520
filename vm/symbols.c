/* SPDX-License-Identifier: GPL-2.0-or-later */
#include "vm/symbols.h"

#include "common/error.h"

#define PAGE 4096U

static int compare_addresses(const void *a, const void *b)
{
    uint32_t first = ((const KernelFunction *)a)->address,
             second = ((const KernelFunction *)b)->address;

    return (first > second) - (first < second);
}

/* With mitigations, the compiler puts a few bytes before each function, and names them. */
static bool is_padding(const char *name)
{
    return g_str_has_prefix(name, "__pfx_") || g_str_has_prefix(name, "__cfi_");
}

/* "ffffffffc0401000 t ext4_sync_file.cold\t[ext4]". What is not code gets no name and no module. */
static KernelFunction parse_line(char *line)
{
    KernelFunction function = {.address = (uint32_t)strtoull(line, &line, 16)};

    if (strlen(line) > 3 && strchr("tTwW", line[1])) {
        char *module = strchr(line, '[');

        function.name = line + 3;
        line[3 + strcspn(function.name, ".\t")] = '\0';
        function.module = module ? g_strchomp(g_strdelimit(module + 1, "]", ' ')) : "";
    }
    return function;
}

static void sort(KernelFunctions functions)
{
    if (functions.at) {
        qsort(functions.at, functions.count, sizeof *functions.at, compare_addresses);
    }
}

/* The last of a module ends with its page: how far off the next symbol is differs between boots. */
static uint32_t size_of(const KernelFunction *function, const KernelFunction *next)
{
    uint32_t gap = next ? next->address - function->address : PAGE;

    return next && g_strcmp0(next->module, function->module) == 0
               ? gap
               : MIN(gap, PAGE - function->address % PAGE);
}

KernelFunctions symbols_parse(Arena *arena, char *text, const ModuleMap *modules)
{
    KernelFunctions all = {0}, functions = {0};

    for (char *line; (line = strsep(&text, "\n"));) {
        LIST_ADD(arena, all, parse_line(line));
    }
    sort(all);
    for (size_t i = 0; i < all.count; i++) {
        KernelFunction function = all.at[i];

        function.size = size_of(&function, i + 1 < all.count ? &all.at[i + 1] : NULL);
        if (function.name && function.size && !is_padding(function.name)) {
            function.address = module_map_steady(modules, function.address);
            LIST_ADD(arena, functions, function);
        }
    }
    sort(functions);
    return functions;
}

bool symbols_read(Arena *arena, Pool *pool, const Machine *machine, KernelFunctions *functions,
                  GError **error)
{
    Guest *guest = pool_acquire(pool, &(Wish){.machine = machine}, error);
    const ModuleMap *modules = guest ? guest_modules(guest, error) : NULL;
    char *text = modules ? guest_read_text(guest, "/proc/kallsyms", error) : NULL;
    bool ok = text;

    if (ok) {
        *functions = symbols_parse(arena, arena_take(arena, text), modules);
    }
    if (guest) {
        pool_release(pool, guest, ok);
    }
    return ok && (functions->count || fail_input(error,
                                                 "kernel %s does not list its functions; build it "
                                                 "with CONFIG_KALLSYMS, or leave out --focus",
                                                 machine->kernel->release));
}
