/* Puts a crash image on a guest's disk, writing only what differs from the image before it. */
#pragma once

#include "imagegen/image.h"
#include "vm/guest.h"

/* How to learn which atoms an examination depends on. */
typedef enum {
    TRACK_NOTHING,
    TRACK_READS, /* those that the guest read before it wrote them */
    TRACK_USES,  /* of those, the ones whose bytes it looked at: QEMU reports them */
} Tracking;

typedef struct {
    const Space *space;
    Base *base;
    Tracking tracking;
    uint64_t id; /* as a disk's tenant */
} Loader;

Loader loader_new(const Space *space, Base *base, Tracking tracking);

bool loader_load(const Loader *loader, Disk *disk, const Image *image, GError **error);

/* Returns the variable atoms that the guest's last call depended on, in the order of first use. */
GArray *loader_uses(const Loader *loader, const Guest *guest);
