/* SPDX-License-Identifier: GPL-2.0-or-later */
/*
 * What a medium may do with its writes when the power fails: what makes them durable, and in which
 * parts they land. On all but plain NVMe, those to one region also land in order: see order.h.
 */
#pragma once

#include "common/file.h"
#include "model/trace.h"

/* Where a part's bytes are: in the trace's file, or else as these say. */
#define SOURCE_ZEROES UINT64_MAX
#define SOURCE_PATTERN (1ULL << 63) /* plus an offset in medium_patterns() */

typedef struct {
    uint64_t start, length; /* within its write */
    uint64_t source;
} Part;

/* How writes are torn. */
typedef struct {
    uint64_t size, origin; /* a piece begins at that offset of each device */
    uint64_t block;        /* on NVMe no piece is smaller */
} Cut;

typedef struct {
    uint64_t piece;  /* the size of those that it is torn into by default; 0 for a block */
    uint64_t finest; /* it tears nothing smaller; 0 for a sector */
    /* Optional. Sets for its own commands the instant from which each is durable, or NEVER. */
    void (*find_durable)(const Trace *trace, uint32_t *durable);
    /* Optional. Returns how many parts a torn @write has, and sets the one of @index. */
    uint64_t (*tear)(const Command *write, Cut cut, uint64_t index, Part *part);
} MediumRules;

extern const MediumRules zoned_rules, nand_rules, nor_rules, pmem_rules;

const MediumRules *medium_rules(MediumKind kind);

Part part_of_whole(const Command *write);

/* Both count the parts of @write, and set the one of @index: evenly, or as its medium does. */
uint64_t part_of_even(const Command *write, Cut cut, uint64_t index, Part *part);
uint64_t part_of_torn(const Trace *trace, const Command *write, Cut cut, uint64_t index,
                      Part *part);

/* Copies @length bytes from a source. */
bool part_copy(const Trace *trace, uint64_t source, int fd, uint64_t offset, uint64_t length);
bool part_hash(const Trace *trace, uint64_t source, uint64_t length, Hash *hash);

/*
 * Makes the plain bytes of a zoned @drive in the disk image @fd. Returns a line for each zone that
 * is not empty, with its start and its write pointer; or NULL, with errno.
 */
char *zones_take_out(int fd, Extent drive, uint64_t zone_size);
