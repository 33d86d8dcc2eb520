/* SPDX-License-Identifier: GPL-2.0-or-later */
/* The facts of a breach. Some of them are its signature, which names its bug: docs/waivers.md. */
#pragma once

#include "model/property.h"

#include <stdint.h>

typedef enum {
    /* In the signature of every breach. */
    FACT_FAIL,
    FACT_CRASHES,
    FACT_REORDER,
    FACT_LIVE,
    FACT_UNFLUSHED,
    FACT_REORDERED,
    /* In that of a broken promise: who made it, and what was done since the last sync. */
    FACT_SYNC,
    FACT_FSYNC,
    FACT_FDATASYNC,
    FACT_SYNCED_WRITE,
    FACT_FSYNC_DIR,
    FACT_DIRSYNC,
    FACT_CLAIM,
    FACT_UNPROMISED,
    FACT_RENAMED,
    FACT_LINKED,
    FACT_REMOVED,
    FACT_REPLACED,
    FACT_NAME_REUSED,
    FACT_PARENT_RENAMED,
    FACT_UNNAMED,
    FACT_APPENDED,
    FACT_OVERWRITTEN,
    FACT_DIRECT,
    FACT_TRUNCATED,
    FACT_RESERVED,
    FACT_PUNCHED,
    FACT_LARGER,
    /* In none. Only waivers ask for these. */
    FACT_ASKED,
    FACT_DIRECTORY,
    FACT_NEW,
    FACT_MOVED,
    FACT_NEW_DIRECTORY,
    FACT_SUBDIRECTORY,
    FACT_PARENT_SYNCED,
    FACT_MKDIR,
    FACT_RMDIR,
    FACT_XATTRS,
    FACT_FROZEN,
    FACT_ANY_RENAME,
    FACT_INCONSISTENT,
    FACT_MOVING,
    FACT_RELINKING,
    FACT_UNWRITTEN,
    FACT_NAMELESS,
    FACT_DIRECTORY_GREW,
    FACT_DIRECTORY_CHANGING,
    FACT_NEVER_HELD,
    FACT_SALVAGE,
    FACT_SALVAGED,
    FACT_NEW_BLOCK,
    FACT_OVERTOOK_SHIFT,
    FACT_BESIDE_TRUNCATION,
    FACT_KEEPS_RESERVED,
    FACT_XATTRS_UNSYNCED,
    FACT_COUNT
} Fact;

extern const char *const fact_names[FACT_COUNT + 1];

typedef uint64_t Facts;
#define FACT(name) ((Facts)1 << FACT_##name)
#define FACT_IF(name, holds) ((Facts)(bool)(holds) << FACT_##name)

/* The keys of a profile to which a test or a command line may add. */
#define ADDED_KEYS 3
extern const char *const added_keys[ADDED_KEYS + 1];

/* Its texts are interned, or NULL. So it needs no arena. */
typedef struct {
    Consequence consequence;
    Facts facts;
    const char *says; /* lines from signature_add_line(), of which the first is in the signature */
    const char *added[ADDED_KEYS];
} Signature;

/* A campaign of version 0.2 has only the consequence. */
static inline bool signature_is_vague(const Signature *signature)
{
    return !signature->facts && !signature->says;
}

/* Returns a complaint with N for each number, and _ for each name. */
char *complaint_normalised(const char *line);

/* Adds a @line, normalised, unless it has that. */
void signature_add_line(Signature *signature, const char *line);

/* Whether @whole has all that is in the signature of @part, so that it may be of the same bug. */
bool signature_covers(const Signature *part, const Signature *whole);

/* Returns it as words of a shell, the consequence first: with @all its facts and lines, or not. */
char *signature_text(const Signature *signature, bool all);
bool signature_parse(const char *text, Signature *signature);
