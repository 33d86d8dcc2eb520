/* SPDX-License-Identifier: GPL-2.0-or-later */
/* The part of a log among whose entries the power is cut. */
#pragma once

#include "formats/log-writes.h"
#include "model/options.h"

typedef struct {
    unsigned first, end;
    bool partial;    /* that is less than was asked for */
    GString *caveat; /* the caller's; gets what is not covered, and what is assumed */
} Window;

/* Goes by --from, --to and --base. It may end early, or settle @log as --fua-write says. */
bool log_find_window(Log *log, const char *path, const Options *options, Window *window,
                     GError **error);
