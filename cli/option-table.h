/* Every option, declared once: for parsing, --help, the man page and the completion. */
#pragma once

#include "cli/options.h"

typedef enum {
    FLAG,
    TEXT,
    LIST,   /* may be given again, for more items */
    WORDS,  /* the same, joined by blanks */
    COMMAS, /* or by commas */
    CHOICE, /* one of the words in its placeholder */
    ALGORITHM_NAME,
    NUMBER,
    BYTES,
    PIECES, /* the same, or "none". It sets "tearing" too */
    DURATION,
} Kind;

typedef struct {
    const char *name;
    unsigned group;
    Kind kind;
    const char *placeholder, *help;
    uint64_t low, high;
} Option;

/* It ends in one without a name. */
extern const Option option_table[];

#define MAX_OPTIONS 96
