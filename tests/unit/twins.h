/* SPDX-License-Identifier: GPL-2.0-or-later */
/*
 * A brute-force twin of each medium but plain NVMe, written from docs/media.md. It shares no code
 * with imagegen/: it tries every subset of the steps at every instant. A disk is one letter for
 * each of a few cells.
 */
#pragma once

#include "model/trace.h"

#define TWIN_CELLS 12

typedef struct {
    Trace *trace;
    int base;
    uint64_t torn;               /* the size of pieces that it was made for, or 0 */
    uint64_t places[TWIN_CELLS]; /* of the byte that stands for each cell */
    GHashTable *disks; /* each that a crash can leave -> a uint64_t with a bit for each instant */
} Twin;

/* Makes a seeded random trace, and crashes it. */
Twin *twin_random(MediumKind kind, bool torn, unsigned seed);
void twin_free(Twin *twin);
G_DEFINE_AUTOPTR_CLEANUP_FUNC(Twin, twin_free)

/* Returns the letters of a disk image. */
char *twin_read(const Twin *twin, int fd);
