/* SPDX-License-Identifier: GPL-2.0-or-later */
/*
 * A brute-force drive, written from docs/media.md. It shares no code with imagegen/: it tries every
 * subset of the writes in every order at every instant. A sector's content is one letter,
 * and a disk is the letters of the first device and then those of the second, if there is one.
 */
#pragma once

#include <glib.h>
#include <stdbool.h>
#include <stdint.h>

#define DRIVE_SECTORS 6 /* of each device */
#define DRIVE_MAX_LETTERS (2 * DRIVE_SECTORS)
#define DRIVE_MAX_COMMANDS 12
#define DRIVE_ZERO '.'

typedef struct {
    bool is_flush, fua;
    bool failed;  /* it was refused */
    bool faulted; /* the media failed it, perhaps after a write had landed */
    int device, sector, count;
    char data[DRIVE_SECTORS]; /* by sector of the device */
    int submitted, completed; /* instants from 1; the second is 0 if it never does */
} DriveCommand;

typedef struct {
    char base[DRIVE_MAX_LETTERS + 1];
    DriveCommand commands[DRIVE_MAX_COMMANDS];
    int count;
    int instants;         /* crashes fall from instant 0 to this one */
    uint64_t checkpoints; /* a bit for each instant that is one */
} DriveTrace;

/* Returns each disk that a crash can leave -> a uint64_t with a bit for each instant at which it
 * can. */
GHashTable *drive_crash(const DriveTrace *trace, bool ignores_fua, int torn_sectors);
