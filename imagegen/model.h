/* SPDX-License-Identifier: GPL-2.0-or-later */
/* A device model: what a drive may do with the writes of a trace. docs/media.md defines each. */
#pragma once

#include "model/trace.h"

typedef struct {
    const char *name;
    const char *caveat; /* said with every result, or NULL */
    bool tears;         /* by default */

    /* Sets, for each command, the instant from which it is durable, or NEVER. */
    void (*find_durable)(const Trace *trace, uint32_t *durable);

    /* Returns the instant after which a newly submitted write always lands later than @write. */
    uint32_t (*settled)(const Command *write, bool durable);
} Model;

const Model *model_find(const char *name, GError **error);
