/* Parsing gives a JSON object of the options that were given. */
#pragma once

#include "common/json.h"

typedef enum {
    OPTIONS_TARGET = 1 << 0, /* file systems and kernels */
    OPTIONS_TRACING = 1 << 1,
    OPTIONS_IMAGES = 1 << 2,
    OPTIONS_POOL = 1 << 3,
    OPTIONS_FOLDER = 1 << 4,
    OPTIONS_OUTPUT = 1 << 5,
    OPTIONS_EXPORT = 1 << 6,
    OPTIONS_COMPARE = 1 << 7,
    OPTIONS_KERNEL = 1 << 8,
    OPTIONS_BOUNDS = 1 << 9,
    OPTIONS_GENERATE = 1 << 10,
    OPTIONS_CAMPAIGN = 1 << 11,
    OPTIONS_VERDICT = 1 << 12,
    OPTIONS_MATRIX = 1 << 13,
    OPTIONS_MKFS = 1 << 14,
    OPTIONS_MOUNT = 1 << 15,
    OPTIONS_MACHINE = 1 << 16,
    OPTIONS_PRECEDENTS = 1 << 17,
    OPTIONS_CRASH = 1 << 18,
    OPTIONS_SHELL = 1 << 19,
    OPTIONS_REPORT = 1 << 20,
    OPTIONS_IMPORT = 1 << 21,
    OPTIONS_MKBASE = 1 << 22,
    OPTIONS_TRACE = OPTIONS_TRACING | OPTIONS_MKFS | OPTIONS_MOUNT,
    OPTIONS_GUESTS = OPTIONS_POOL | OPTIONS_MACHINE,
    OPTIONS_REVIEW = OPTIONS_VERDICT | OPTIONS_PRECEDENTS,
} OptionGroup;

/* Takes the options of @groups out of @arguments. For --help it prints that, and exits. */
json_t *options_parse(unsigned groups, const char *usage, const char *summary, GStrv *arguments,
                      GError **error);
