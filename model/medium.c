/* SPDX-License-Identifier: GPL-2.0-or-later */
#include "model/medium.h"

#include "common/file.h"

#define MIN_ZONE_SIZE (1U << 20)
#define MIN_ERASE_SIZE (64U << 10)
#define MAX_NAND (1U << 30)
#define PMEM_ALIGNMENT (2U << 20)

const char *const medium_names[] = {"nvme", "zoned", "nand", "nor", "pmem", NULL};

static const struct {
    const char *name;
    Effect effect;
} opcodes[UINT8_MAX + 1] = {
    [NVME_FLUSH] = {"flush", EFFECT_NO_RANGE},
    [NVME_WRITE] = {"write", EFFECT_BYTES},
    [NVME_READ] = {"read", EFFECT_NONE},
    [NVME_WRITE_ZEROES] = {"write-zeroes", EFFECT_ZEROES},
    [NVME_DEALLOCATE] = {"deallocate", EFFECT_ZEROES},
    [ZONE_APPEND] = {"zone-append", EFFECT_BYTES},
    [ZONE_RESET] = {"zone-reset", EFFECT_ZEROES},
    [ZONE_FINISH] = {"zone-finish", EFFECT_BYTES},
    [FLASH_PROGRAM] = {"program", EFFECT_BYTES},
    [FLASH_ERASE] = {"erase", EFFECT_ERASED},
    [PMEM_STORE] = {"store", EFFECT_BYTES},
    [PMEM_STREAM] = {"non-temporal-store", EFFECT_BYTES},
    [PMEM_WRITE_BACK] = {"clwb", EFFECT_NONE},
    [PMEM_EVICT] = {"clflush", EFFECT_NONE},
    [PMEM_FENCE] = {"fence", EFFECT_NO_RANGE},
};

Effect opcode_effect(unsigned opcode)
{
    return opcode <= UINT8_MAX ? opcodes[opcode].effect : EFFECT_UNKNOWN;
}

const char *opcode_name(unsigned opcode)
{
    return opcodes[(uint8_t)opcode].name;
}

static bool divides(uint64_t region, uint64_t least, uint64_t size)
{
    return region >= least && !(region & (region - 1)) && size % region == 0;
}

const char *medium_fault(const Medium *medium, uint64_t size, uint64_t sector_size)
{
    switch (medium->kind) {
    case MEDIUM_NVME:
        return NULL;
    case MEDIUM_ZONED:
        return sector_size != ZONE_SECTOR ? "a zoned drive needs a sector_size of 4096"
               : divides(medium->region, MIN_ZONE_SIZE, size)
                   ? NULL
                   : "zone_size must be a power of two from 1M on, and size a multiple of it";
    case MEDIUM_NAND:
    case MEDIUM_NOR:
        return !divides(medium->region, MIN_ERASE_SIZE, size) || medium->region > MAX_ERASE_SIZE
                   ? "erase_size must be 64K, 128K, 256K or 512K, and size a multiple of it"
               : size > (medium->kind == MEDIUM_NOR ? NOR_CHIP : MAX_NAND)
                   ? "the size of NOR is at most 8M, and that of NAND 1G"
                   : NULL;
    case MEDIUM_PMEM:
        return medium->region == CACHE_LINE && size % PMEM_ALIGNMENT == 0
                   ? NULL
                   : "the size of persistent memory must be a multiple of 2M";
    default:
        return "the medium is unknown";
    }
}

int medium_patterns(void)
{
    static gsize made;
    static int fd;

    if (g_once_init_enter(&made)) {
        g_autofree char *bytes = memset(g_malloc(2UL * MAX_ERASE_SIZE), 0xff, MAX_ERASE_SIZE);

        for (size_t at = 0; at < MAX_ERASE_SIZE; at++) {
            bytes[PATTERN_NOISE + at] = FLASH_NOISE[at % FLASH_NOISE_SIZE];
        }
        fd = file_anonymous(0, NULL);
        fd = file_write_at(fd, bytes, 2UL * MAX_ERASE_SIZE, 0) ? fd : -1;
        g_once_init_leave(&made, 1);
    }
    return fd;
}

bool medium_erase(int fd, uint64_t offset, uint64_t length)
{
    bool ok = true;

    for (uint64_t done = 0; ok && done < length; done += MAX_ERASE_SIZE) {
        ok = file_copy(medium_patterns(), PATTERN_ERASED, fd, offset + done,
                       MIN(length - done, MAX_ERASE_SIZE));
    }
    return ok;
}
