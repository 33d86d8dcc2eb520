/* SPDX-License-Identifier: GPL-2.0-or-later */
/* A crash image: the disk after set-up, plus some units. Only an export makes it a file. */
#pragma once

#include "common/hash.h"
#include "imagegen/space.h"

typedef struct {
    const Space *space;
    GArray *units;     /* in the order in which they landed */
    uint32_t *content; /* of each atom */
    GArray *spans;     /* when a crash can leave it, earliest first */
    double weight;     /* how many images it stands for, in an exhaustive count; else 0 */
} Image;

/* Returns the image in which no write of the workload has landed. It has no span yet. */
Image *image_new(const Space *space);

Image *image_copy(const Image *image);
void image_free(Image *image);
G_DEFINE_AUTOPTR_CLEANUP_FUNC(Image, image_free)

void image_land(Image *image, uint32_t unit);

/* Returns for each unit of the space whether it has landed. */
bool *image_landed(const Image *image);

/* Gives an image that a crash at @instant can leave the span around that in which it still can. */
void image_set_span(Image *image, uint32_t instant);

/*
 * Returns the image of a crash at @instant in which the durable units and, in the order of their
 * submission, the possible ones that @present accepts have landed. @index counts the possible ones.
 * With no @present, all have landed. One that has to follow an absent one is absent too.
 */
typedef bool Presence(uint32_t index, const void *data);
Image *image_at(const Space *space, uint32_t instant, Presence *present, const void *data);

/* The images before the workload's first write and after its last. */
Image *image_before(const Space *space);
Image *image_after(const Space *space);

Hash image_hash(const Image *image);

/* How many checkpoints the latest crash that leaves it has passed. */
uint32_t image_checkpoints(const Image *image);

/* Writes the image, with all its devices, to the empty file @fd, sparsely. */
bool image_export(const Image *image, int base_fd, int fd, GError **error);
