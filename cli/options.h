/* Every option, declared once. Parsing gives a JSON object of those that were given. */
#pragma once

#include "common/json.h"

typedef enum {
    OPTIONS_TARGET = 1 << 0, /* file systems and kernels */
    OPTIONS_TRACE = 1 << 1,
    OPTIONS_IMAGES = 1 << 2,
    OPTIONS_GUESTS = 1 << 3,
    OPTIONS_FOLDER = 1 << 4,
    OPTIONS_OUTPUT = 1 << 5,
    OPTIONS_EXPORT = 1 << 6,
    OPTIONS_COMPARE = 1 << 7,
    OPTIONS_KERNEL = 1 << 8,
    OPTIONS_BOUNDS = 1 << 9,
    OPTIONS_GENERATE = 1 << 10,
    OPTIONS_CAMPAIGN = 1 << 11,
    OPTIONS_REVIEW = 1 << 12,
    OPTIONS_MATRIX = 1 << 13,
} OptionGroup;

/* Takes the options of @groups out of @arguments. For --help it prints that, and exits. */
json_t *options_parse(unsigned groups, const char *usage, const char *summary, GStrv *arguments,
                      GError **error);
