/* SPDX-License-Identifier: GPL-2.0-or-later */
/* The kernel's code that a job has run. */
#pragma once

#include <glib.h>
#include <stdint.h>

/* Its kind is in the top byte. For code, a block's size and its address in a ModuleMap follow. */
typedef uint64_t Trait;

/* The last is no code, and is only found in stored campaigns. */
typedef enum { TRAIT_WORKLOAD_CODE, TRAIT_RECOVERY_CODE, TRAIT_SHAPE } TraitKind;

/* Of Trait, in any order. One may come many times. */
typedef GArray Reach;

static inline Trait trait_of_code(TraitKind kind, uint32_t address, uint32_t size)
{
    return (uint64_t)kind << 56 | (uint64_t)size << 32 | address;
}

static inline TraitKind trait_kind(Trait trait)
{
    return (TraitKind)(trait >> 56);
}

static inline uint32_t trait_address(Trait trait)
{
    return (uint32_t)trait;
}

static inline uint32_t trait_size(Trait trait)
{
    return (uint32_t)(trait >> 32) & 0xffffff;
}
