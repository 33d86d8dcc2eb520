/* From a state of a finished run to a disk image. */
#pragma once

#include "pipeline/run.h"

typedef struct {
    const char *state;     /* an id, or the start of one */
    const char *test, *fs; /* "" for any */
    const char *output;
} ExportWish;

/* Writes a raw sparse image of one crash that leads to the state. Returns what it wrote. */
json_t *export_state(const Run *run, const ExportWish *wish, GError **error);
