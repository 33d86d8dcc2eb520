/* SPDX-License-Identifier: GPL-2.0-or-later */
/* What a drive is made of, and what can be done to it. docs/media.md describes each. */
#pragma once

#include "protocol/device.h"

#include <stdbool.h>

#define MAX_ERASE_SIZE (512U << 10)

/* One drive may be other than plain NVMe. */
typedef struct {
    uint32_t kind; /* a MediumKind */
    uint32_t device;
    uint64_t region; /* a zone, an erase block or a cache line: there, writes land in order */
} Medium;

extern const char *const medium_names[];

static inline MediumKind medium_of(const Medium *medium, unsigned device)
{
    return device == medium->device ? medium->kind : MEDIUM_NVME;
}

static inline bool medium_is_nvme(MediumKind kind)
{
    return kind == MEDIUM_NVME || kind == MEDIUM_ZONED;
}

static inline bool medium_is_flash(MediumKind kind)
{
    return kind == MEDIUM_NAND || kind == MEDIUM_NOR;
}

/* Returns what is wrong with it for a drive of this size and these sectors, or NULL. */
const char *medium_fault(const Medium *medium, uint64_t size, uint64_t sector_size);

/* What an operation does to the bytes of its range. */
typedef enum {
    EFFECT_UNKNOWN,
    EFFECT_NO_RANGE,
    EFFECT_NONE,
    EFFECT_BYTES, /* it brings them */
    EFFECT_ZEROES,
    EFFECT_ERASED,
} Effect;

Effect opcode_effect(unsigned opcode);
const char *opcode_name(unsigned opcode);

static inline bool opcode_changes_data(unsigned opcode)
{
    return opcode_effect(opcode) >= EFFECT_BYTES;
}

/* Returns a file that is never closed, with MAX_ERASE_SIZE bytes of each of these. */
int medium_patterns(void);
enum { PATTERN_ERASED = 0, PATTERN_NOISE = MAX_ERASE_SIZE };

/* Fills a range of @fd as an erase does. */
bool medium_erase(int fd, uint64_t offset, uint64_t length);
