/* SPDX-License-Identifier: GPL-2.0-or-later */
/* An algorithm offers crash images to a sink. docs/research.md shows how to add one. */
#pragma once

#include "imagegen/image.h"
#include "model/coverage.h"

/* Each function returns false, or NULL, once the budget is spent or the run has failed. */
typedef struct ImageSink ImageSink;
struct ImageSink {
    /* Takes an image. The sink sees to it that equal ones are examined once. */
    bool (*offer)(ImageSink *sink, Image *image);

    /* Waits until all that was offered has its outcome. */
    bool (*drain)(ImageSink *sink);

    /* Returns the atoms on which the outcome of @image depends, in the order of their first use. */
    const GArray *(*uses)(ImageSink *sink, const Image *image);

    /* How many images had needed an examination when drain() last returned. */
    uint64_t examined;

    /* Whether an outcome may depend on $CHECKPOINT, and so on the end of an image's last span. */
    bool by_checkpoint;
};

typedef struct {
    const Space *space;
    ImageSink *sink;
    uint64_t budget, seed;
    unsigned permutations;
    bool spread; /* it may be cut short, so its first images should be from all over the trace */

    /* Optional. Gets a turn at the end of a budget that cannot cover every image anyway. */
    void (*interlude)(void *data);
    void *interlude_data;

    /* for the algorithm to set */
    Coverage coverage;
    double nominal; /* the thesis' count for it, duplicates included; 0 if it has none */
} Generation;

typedef enum {
    USES_NOTHING, /* it never asks what an examination used */
    USES_READS,   /* it asks which atoms the drive was asked for */
    USES_PRUNING, /* and images that agree on what was used are examined once */
} UsesKind;

typedef struct {
    const char *name;
    UsesKind uses;

    /* Returns false only with an error. Running out of budget is none. */
    bool (*generate)(Generation *generation, GError **error);
} Algorithm;

/* The domain of the error of an algorithm that cannot do with as few images as the budget. */
#define OVER_BUDGET g_quark_from_static_string("powercut-budget")

/* Makes an algorithm known. It needs no more than this, in any file of imagegen/. */
#define ALGORITHM(id, ...)                                             \
    __attribute__((constructor)) static void register_##id(void)       \
    {                                                                  \
        static const Algorithm algorithm = {.name = #id, __VA_ARGS__}; \
        algorithm_register(&algorithm);                                \
    }

void algorithm_register(const Algorithm *algorithm);
const Algorithm *algorithm_find(const char *name, GError **error);

/* The names of all, sorted, and ending in NULL. */
const char *const *algorithm_names(void);

/* Waits for the images so far and, if the budget held, notes that they give @coverage. */
bool generation_reach(Generation *generation, Coverage coverage);

GRand *generation_random(const Generation *generation);

/*
 * The thesis' formulas: the number of writes, and the sum of n! * n over the transactions. If
 * @counted is given, n leaves out the writes that have no such unit.
 */
double nominal_writes(const Space *space);
double nominal_orders(const Space *space, const bool *counted);
