/* SPDX-License-Identifier: GPL-2.0-or-later */
#include "workloads/ranges.h"

/* ACE's sizes. */
#define OVERWRITTEN 5000U
#define TRUNCATED 2500U

#define BLOCK ((uint64_t)SIMULATION_BLOCK)
#define INLINE 60U /* fits into an inode */
#define LARGE (1U << 20)

typedef struct {
    uint64_t offset, length, truncated;
} Place;

static Place named_place(DataRange range, uint64_t size, bool aligned)
{
    uint64_t end = size + (aligned ? BLOCK - 1 : 0),
             overwritten = aligned ? 2 * BLOCK : OVERWRITTEN;
    const Place places[RANGE_COUNT] = {
        [RANGE_APPEND] = {end, APPENDED, size + APPENDED},
        [RANGE_START] = {0, overwritten, 0},
        [RANGE_MIDDLE] = {size / 2, overwritten, TRUNCATED},
        [RANGE_END] = {size - OVERLAP, overwritten, size - OVERLAP},
        [RANGE_INLINE] = {end, INLINE, INLINE},
        [RANGE_UNALIGNED] = {BLOCK - 1, BLOCK + 2, BLOCK + 1},
        [RANGE_BLOCKS] = {BLOCK, 2 * BLOCK, 2 * BLOCK},
        [RANGE_WHOLE] = {0, size, size},
        [RANGE_BEYOND] = {(size / BLOCK + 4) * BLOCK, 2 * BLOCK, size + 1},
        [RANGE_LARGE] = {end, LARGE, size + LARGE},
    };

    return places[range];
}

static uint64_t below(const Builder *builder, uint64_t count)
{
    return (uint64_t)g_rand_int_range(builder->random, 0, (int)MIN(count, INT_MAX));
}

/* On so coarse a grid, two ranges often touch, overlap in part, or lie one within the other. */
static Place drawn_place(const Builder *builder, uint64_t size)
{
    uint64_t unit = builder->unit, within = unit * below(builder, size / unit + 1),
             beyond = (size / unit + 1 + below(builder, 4)) * unit;
    uint64_t offsets[] = {0, 0, size, size, size, within, within, within, beyond, beyond},
             offset = offsets[below(builder, G_N_ELEMENTS(offsets))];
    uint64_t length =
        offset < size && !below(builder, 6) ? size - offset : unit << below(builder, 5);
    uint64_t sizes[] = {0, 0, within, within, within, size, beyond, beyond, size + length};

    return (Place){offset, length, sizes[below(builder, G_N_ELEMENTS(sizes))]};
}

void ranges_place(const Builder *builder, Operation *op, DataRange range)
{
    bool aligned = op->kind == OP_DWRITE || op->kind == OP_MMAPWRITE || op->kind == OP_ATOMIC_WRITE;
    uint64_t size = simulation_at(&builder->simulation, op->path)->size;
    Place place = builder->random && range != RANGE_LARGE ? drawn_place(builder, size)
                                                          : named_place(range, size, aligned);

    if (op->kind == OP_TRUNCATE) {
        op->length = place.truncated;
    } else {
        op->offset = aligned ? place.offset / BLOCK * BLOCK : place.offset;
        op->length = aligned ? (place.length + BLOCK - 1) / BLOCK * BLOCK : place.length;
    }
}
