/* SPDX-License-Identifier: GPL-2.0-or-later */
/*
 * Fills the CodeMap from the hook that the compiler puts in each block of code, as for KCOV. That
 * itself would miss the journal's threads and the workers, since it follows one task.
 */
#include "driver.h"

#include <asm/sections.h>

#define OPCODE_TEST 0xa9 /* as long as a call, and changes only the flags */
#define MAX_BLOCK 1024

static bool cover;
module_param(cover, bool, 0);

static CodeMap *map;
static uint32_t *numbers; /* by address, from 1; NULL if none is wanted */
static bool is_writeable;

bool hook_is_at(const uint8_t *code, void *hook)
{
    int32_t distance;

    memcpy(&distance, code + 1, sizeof distance);
    return (*code == OPCODE_CALL || *code == OPCODE_TEST) && code + CALL_SIZE + distance == hook;
}

bool hook_take_out(uint8_t *code)
{
    bool can = is_writeable && (unsigned long)((char *)code - _stext) < _etext - _stext;

    if (can) {
        *code = OPCODE_TEST;
    }
    return can;
}

static bool is_hook(const uint8_t *code)
{
    return hook_is_at(code, __sanitizer_cov_trace_pc);
}

/* A block is taken to end where the next one's hook does. */
static noinline uint32_t add_block(const uint8_t *start)
{
    uint32_t size = 0, index = __atomic_fetch_add(&map->count, 1, __ATOMIC_RELAXED);

    while (size < MAX_BLOCK && !is_hook(start + size)) {
        size++;
    }
    index = min(index, CODE_MAX_BLOCKS - 1);
    map->blocks[index].address = (unsigned long)start;
    map->blocks[index].size = size + CALL_SIZE;
    return index + 1;
}

/* Where it is not wanted, each call takes itself out. */
void __sanitizer_cov_trace_pc(void)
{
    uint8_t *start = __builtin_return_address(0);
    unsigned long offset = (char *)start - _stext;

    if (numbers && offset < _etext - _stext) {
        uint32_t *number = &numbers[offset / CALL_SIZE];

        *number = *number ?: add_block(start);
        map->ran[*number - 1] = 1;
    } else if (is_hook(start - CALL_SIZE)) {
        hook_take_out(start - CALL_SIZE);
    }
}

static int __init cover_init(void)
{
    long first = (long)_stext & PAGE_MASK;

    if (cover) {
        map = host_map(DEVICE_CODE, 0);
        numbers = host_map(-1, ((_etext - _stext) / CALL_SIZE + 1) * sizeof *numbers);
    }
    is_writeable =
        !HOST(HOST_MPROTECT, first, (long)_etext - first, PROT_READ | PROT_WRITE | PROT_EXEC);
    return 0;
}
fs_initcall(cover_init);
