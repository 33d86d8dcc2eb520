/* From a finished run to one of its crash images, or to its trace as a log. */
#pragma once

#include "pipeline/plan.h"
#include "pipeline/run.h"

typedef struct {
    const char *state;     /* an id, or the start of one; or "" */
    const char *writes;    /* in place of that, those that are on the disk; or NULL */
    const char *test, *fs; /* "" for any */
} CrashWish;

/* Takes them from the options of those names. */
CrashWish crash_wish(const json_t *options);

typedef struct {
    const Job *job;
    Opened opened;
    Image *image;
    char *id; /* of its state, or NULL */
    char *writes;
} Crash;

/* Finds one crash that leads to the state: one that shows a finding, if any does. */
bool crash_open(Crash *crash, const Run *run, const CrashWish *wish, GError **error);
void crash_clear(Crash *crash);
G_DEFINE_AUTO_CLEANUP_CLEAR_FUNC(Crash, crash_clear)

/* Each writes to @output, and returns what it wrote: a raw sparse image, or a dm-log-writes log. */
json_t *export_image(const Run *run, const CrashWish *wish, const char *output, GError **error);
json_t *export_log(const Run *run, const CrashWish *wish, const char *output, GError **error);
