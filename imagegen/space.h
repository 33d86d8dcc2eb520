/* SPDX-License-Identifier: GPL-2.0-or-later */
/*
 * The space of a trace's crash images under a model.
 *
 * A unit is what lands as a whole: a write or, with tearing, a piece of one. The written parts of
 * the disk are cut into atoms wherever a unit begins or ends. Equal bytes in an atom have one
 * content number, so an image is one number for each atom, and equal images have equal numbers.
 * Atoms are placed as in a disk image, with the devices end to end, and none lies on two.
 */
#pragma once

#include "common/file.h"
#include "imagegen/medium.h"
#include "imagegen/model.h"

#define CONTENT_BASE 0U /* what the base image has there */

typedef struct {
    uint32_t submit; /* first, for count_up_to() */
    uint32_t durable;
    uint32_t command, write_id, piece;
    uint32_t atom, atom_count;
    uint32_t contents;           /* where its atoms' content numbers begin in unit_contents */
    uint32_t reach, reach_count; /* its atoms and, if it is ordered, the others of its regions */
    uint8_t device;
    bool ordered;
} Unit;

/* From an instant to a later one, both included. */
typedef struct {
    uint32_t first, last;
} Span;

/* The file system's blocks, and what is needed to make a space in which writes are torn at them. */
typedef struct {
    Cut cut;
    int base_fd;
} Blocks;

typedef struct {
    const Model *model;
    Cut torn;              /* of size 0 if nothing is */
    bool checkpoints_only; /* crash only at promises, and at the end if none is the test's own */
    bool at_end;           /* or there in any case */
    uint32_t from;         /* and not before this instant */
    const bool *cut;       /* optional, by write id: only these are torn. Not kept */
    Blocks later;          /* if they have a size, tearing.h tears writes after this space's turn */
} SpaceOptions;

typedef struct {
    uint64_t id;        /* no two have the same */
    uint64_t hash_seed; /* stands for the devices of the atoms, and is 0 if all are on device 0 */
    const Trace *trace;
    SpaceOptions options;
    GArray *units;         /* of the workload's writes, in the order of submission */
    GArray *first_units;   /* uint32_t: of each write, from the id 1 on; then the end */
    GArray *atoms;         /* Extent, in the order of the disk */
    GArray *unit_contents; /* uint32_t */
    GArray *sources;       /* for each content number, its source, as a Part has it */
    uint32_t *start;       /* each atom's content after set-up */
    bool *variable;        /* whether the workload gives an atom any other content */
    GArray *epochs;        /* Span: the crash instants, cut wherever a write becomes durable */
} Space;

/* @trace must outlive the space. @base_fd is a disk image of all its devices. */
Space *space_new(const Trace *trace, int base_fd, const SpaceOptions *options, GError **error);

/* A space lasts until its last reference is freed. Each of its images holds one. */
const Space *space_ref(const Space *space);
void space_free(const Space *space);
G_DEFINE_AUTOPTR_CLEANUP_FUNC(Space, space_free)

static inline const Unit *space_unit(const Space *space, uint32_t index)
{
    return &g_array_index(space->units, Unit, index);
}

static inline const uint32_t *space_unit_contents(const Space *space, const Unit *unit)
{
    return &g_array_index(space->unit_contents, uint32_t, unit->contents);
}

static inline uint32_t space_settled(const Space *space, const Unit *unit, bool durable)
{
    return unit->ordered
               ? unit->submit
               : space->options.model->settled(trace_command(space->trace, unit->command), durable);
}

/* Returns the first atom that ends after @offset. */
uint32_t space_atom_from(const Space *space, uint64_t offset);

/* Returns the units that are possible at @instant: submitted and not durable. */
GArray *space_possible(const Space *space, uint32_t instant);

/* Writes one content of an atom to the disk image @fd. */
bool space_write_atom(const Space *space, uint32_t atom, uint32_t content, int base_fd, int fd);
