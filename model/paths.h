/* SPDX-License-Identifier: GPL-2.0-or-later */
/* The paths that a workload's operations can name, by index; 0 is the mount's root. */
#pragma once

#include "common/error.h"
#include "protocol/agent.h"

#define PATHS_ROOT_WORD "test"

typedef struct {
    char *text; /* "A/foo"; "." for the root */
    char *word; /* as J-lang spells it: "Afoo" */
    uint8_t parent;
    uint8_t leaf; /* the first path that has the same last name */
} Path;

typedef struct {
    unsigned count;
    Path at[OP_MAX_PATHS];
} Paths;

/* Counts its references. It does not change once a workload has it. */
Paths *paths_new(void);
Paths *paths_ref(Paths *paths);
void paths_unref(Paths *paths);
G_DEFINE_AUTOPTR_CLEANUP_FUNC(Paths, paths_unref)

/* Adds a path and those above it, unless they are there. Returns its index, or -1. */
int paths_add(Paths *paths, const char *text, GError **error);

/* Takes a word or a text. Returns -1 for one that is unknown. */
int paths_find(const Paths *paths, const char *word, GError **error);

/* Whether @path is @directory, or somewhere below it. */
bool paths_within(const Paths *paths, unsigned path, unsigned directory);

/* Returns the text of a symbolic link at @link that leads to @target. */
char *paths_link_text(const Paths *paths, unsigned target, unsigned link);

/* Returns the entry of @directory that has the same last name as @like, or 0. */
unsigned paths_counterpart(const Paths *paths, unsigned directory, unsigned like);

bool paths_has_entries(const Paths *paths, unsigned directory);
