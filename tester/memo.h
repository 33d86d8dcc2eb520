/* SPDX-License-Identifier: GPL-2.0-or-later */
/*
 * Which images need no examination of their own.
 *
 * An examination depends on nothing but the atoms that it used. So its image stands for a class:
 * all that agree with it on those atoms. The classes form a decision tree, in which an image leaves
 * a class at the first used atom on which it disagrees.
 */
#pragma once

#include "imagegen/image.h"

typedef struct Memo Memo;

typedef struct Class {
    void *outcome; /* NULL while its image is being examined */
    GArray *uses;  /* NULL if the class is that image alone */

    /* private */
    uint32_t *contents;
    GHashTable *branches;
    const struct Class *parent;
    unsigned settled; /* on so many first uses, every image that comes this far agrees with it */
} Class;

/* Unless @prune, only equal images are one class. If @by_checkpoint, $CHECKPOINT counts too. */
Memo *memo_new(bool prune, bool by_checkpoint);
void memo_free(Memo *memo);

typedef enum {
    MEMO_KNOWN,   /* its class has an outcome */
    MEMO_PENDING, /* that cannot be told until an examination has ended */
    MEMO_NEW,     /* it needs an examination; if @claim, that is now taken to be under way */
} MemoAnswer;

MemoAnswer memo_find(Memo *memo, const Image *image, bool claim, Class **class);

/* The same, but goes on from the @class that an earlier answer has left, if that is not NULL. */
MemoAnswer memo_find_again(Memo *memo, const Image *image, bool claim, Class **class);

/* Ends the examination of the image that claimed @class. */
void memo_learn(Memo *memo, Class *class, const Image *image, GArray *uses, void *outcome);
