/* SPDX-License-Identifier: GPL-2.0-or-later */
/* A small trace in both forms: for the brute-force drive, and as the product reads it. */
#pragma once

#include "imagegen/algorithm.h"
#include "tests/unit/drive.h"

typedef struct {
    DriveTrace drive;
    Trace *trace;
    Space *space;
    int base;
    uint32_t offset; /* the product's instant for the drive's instant 0 */
} Specimen;

typedef struct {
    const char *model;
    int torn_sectors;
    bool checkpoints_only;
    bool unique_data; /* no write repeats what a sector has held */
    bool faults; /* the media fails some commands, and crashes fall from the first of those on */
} SpecimenKind;

/* Has overlaps, FUA, write zeroes, failures, and flushes that overtake writes. */
Specimen *specimen_random(unsigned seed, const SpecimenKind *kind);

/* The same, with each command on either of two devices. */
Specimen *specimen_random_pair(unsigned seed, const SpecimenKind *kind);

/* Has these @commands, each of which completes before the next, on two devices of zeroes. */
Specimen *specimen_of(const DriveCommand *commands, int count, const SpecimenKind *kind);

void specimen_free(Specimen *specimen);
G_DEFINE_AUTOPTR_CLEANUP_FUNC(Specimen, specimen_free)

/* Exports an image, and returns its sectors' letters. */
char *specimen_disk(const Specimen *specimen, const Image *image);

/* Returns a bit for each of the drive's instants in the image's spans. */
uint64_t specimen_instants(const Specimen *specimen, const Image *image);

/* Runs an algorithm that needs no guest, and returns all that it offered. */
GPtrArray *offered_by(const Space *space, const char *algorithm, uint64_t seed);
GPtrArray *offered_by_rung(const Space *space, Coverage rung);

/* Those of test-tearing.c, which count among the algorithms' tests. */
void add_tearing_tests(void);
