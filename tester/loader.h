/* SPDX-License-Identifier: GPL-2.0-or-later */
/* Puts a crash image on a guest's disk, writing only what differs from the image before it. */
#pragma once

#include "imagegen/image.h"
#include "vm/guest.h"

/* How to learn which atoms an examination depends on. */
typedef enum {
    TRACK_NOTHING,
    TRACK_READS, /* those that the guest read before it wrote them */
    TRACK_USES,  /* of those, the ones whose bytes it looked at: the drive reports them */
} Tracking;

/* A part of the disk that a guest used, or overwrote. */
typedef struct {
    Extent extent;
    bool is_use;
} Access;

typedef struct {
    const Space *space;
    Base *base;
    Tracking tracking;
    uint64_t id;       /* as a disk's tenant */
    GArray *footprint; /* optional: loader_uses() appends each Access to it */
} Loader;

Loader loader_new(const Space *space, Base *base, Tracking tracking);

/* @image may be of any space of the loader's trace. */
bool loader_load(const Loader *loader, Disk *disk, const Image *image, GError **error);

/*
 * Returns the variable atoms that the guest's last call depended on, in the order of first use. The
 * image must have been of the loader's own space.
 */
GArray *loader_uses(const Loader *loader, const Guest *guest);

/* Those atoms from a call's footprint, for its space or one in which more writes are torn. */
GArray *footprint_uses(const GArray *footprint, const Space *space);

/* Returns @uses, or NULL if they were not followed. */
static inline const GArray *loader_telling_uses(const Loader *loader, const GArray *uses)
{
    return loader->tracking == TRACK_NOTHING ? NULL : uses;
}
