/* SPDX-License-Identifier: GPL-2.0-or-later */
#include "vm/code-map.h"

#include "common/error.h"
#include "common/file.h"

#include <sys/mman.h>
#include <unistd.h>

CodeMap *code_map_new(int *fd, GError **error)
{
    if ((*fd = file_anonymous(0, error)) < 0) {
        return NULL;
    }

    void *map = ftruncate(*fd, sizeof(CodeMap)) == 0
                    ? mmap(NULL, sizeof(CodeMap), PROT_READ | PROT_WRITE, MAP_SHARED, *fd, 0)
                    : MAP_FAILED;

    return map != MAP_FAILED || fail_errno(error, "cannot share memory with a guest") ? map : NULL;
}

void code_map_free(CodeMap *map)
{
    munmap(map, sizeof *map);
}

static size_t count_of(const CodeMap *map)
{
    uint64_t count = __atomic_load_n(&map->count, __ATOMIC_ACQUIRE);

    return MIN(count, CODE_MAX_BLOCKS);
}

void code_map_clear(CodeMap *map)
{
    memset(map->ran, 0, count_of(map));
}

void code_map_collect(const CodeMap *map, const ModuleMap *modules, TraitKind kind, Reach *reach)
{
    const uint8_t *end = map->ran + count_of(map);

    for (const uint8_t *flag = map->ran; (flag = memchr(flag, 1, (size_t)(end - flag))); flag++) {
        size_t i = (size_t)(flag - map->ran);
        Trait trait = trait_of_code(kind, module_map_steady(modules, map->blocks[i].address),
                                    map->blocks[i].size);

        g_array_append_val(reach, trait);
    }
}
