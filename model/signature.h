/* SPDX-License-Identifier: GPL-2.0-or-later */
/*
 * The facts of a breach. Some of them are its signature, which names its bug: docs/reference.md
 * has those. Of them, `trimmed` is a truncation to the size that it had, `punched` any other
 * change such as a hole or a clone, and `frozen` a freeze or a commit. These are in no signature:
 *
 * - asked: the test has asked for it, with `# expect:` or `checkpoint`
 * - directory, parent_synced: it is a directory; a directory above it, other than the root, has
 *   had its own `fsync`
 * - new, mkdir, rmdir, moved, new_directory, xattrs: since the last `sync` it was made, made or
 *   removed as a directory, moved to another directory, named in a new one, or given other
 *   extended attributes
 * - holed: it was `punched` by a call that reserves nothing, unlike one that zeroes a range
 * - any_rename: the workload has a rename or a link of any file
 * - beside_sync: the promise's sync has overlapped another, or a commit
 * - inconsistent: the image is not `consistent` either
 * - moving, relinking: a move or a removal of it, or of a directory above, is not synced in each
 *   directory that it changed; the same for any of its names
 * - unwritten, nameless: no call has synced the inode itself; it has lost its last name
 * - directory_grew, directory_changing, never_held: its directory has grown, or changed, since the
 *   promise; it never had that name
 * - salvage, salvaged: the name is one that the repair adds; the missing file is under such a
 *   name, or was empty
 * - new_block: the byte has been zero or absent since the promise, so its block may be a new one
 * - overtook_shift: the byte is that of a later write, at the offset that its block had before a
 *   collapse or an insertion
 * - beside_truncation: a truncation during its sync has dropped data: the file ends with what was
 *   left, or has its earlier synced bytes beyond that
 * - keeps_reserved, xattrs_unsynced: it has all the blocks that `fallocate` asked for; a change of
 *   its extended attributes is not promised
 */
#pragma once

#include "model/property.h"

#include <stdint.h>

/* clang-format off */
#define FACTS(X) \
    /* In the signature of every breach. */ \
    X(FAIL, "--fail") X(CRASHES, "--crashes") X(REORDER, "--reorder") X(LIVE, "live") \
    X(UNFLUSHED, "unflushed") X(REORDERED, "reordered") \
    X(EVICTS, "evicts") X(SYMLINKS, "symlinks") X(REFLINKS, "reflinks") \
    X(SUBVOLUMES, "subvolumes") X(VERITY, "verity") X(MAINTAINS, "maintains") X(FROZEN, "frozen") \
    X(RACED, "raced") \
    /* In that of a broken promise: who made it, and what was done since the last sync. */ \
    X(SYNC, "sync") X(FSYNC, "fsync") X(FDATASYNC, "fdatasync") X(SYNCED_WRITE, "synced_write") \
    X(FSYNC_DIR, "fsync_dir") X(DIRSYNC, "dirsync") X(CLAIM, "claim") \
    X(UNPROMISED, "unpromised") X(RENAMED, "renamed") X(EXCHANGED, "exchanged") \
    X(LINKED, "linked") X(REMOVED, "removed") \
    X(REPLACED, "replaced") X(NAME_REUSED, "name_reused") X(PARENT_RENAMED, "parent_renamed") \
    X(UNNAMED, "unnamed") X(APPENDED, "appended") X(OVERWRITTEN, "overwritten") \
    X(DIRECT, "direct") X(TRUNCATED, "truncated") X(RESERVED, "reserved") X(PUNCHED, "punched") \
    X(TRIMMED, "trimmed") X(HAD_RESERVED, "had_reserved") X(LARGER, "larger") \
    X(BEFORE_ERROR, "before_error") \
    /* In none. Only waivers ask for these. */ \
    X(ASKED, "asked") X(DIRECTORY, "directory") X(NEW, "new") X(MOVED, "moved") \
    X(NEW_DIRECTORY, "new_directory") \
    X(PARENT_SYNCED, "parent_synced") X(MKDIR, "mkdir") X(RMDIR, "rmdir") X(XATTRS, "xattrs") \
    X(ANY_RENAME, "any_rename") X(INCONSISTENT, "inconsistent") \
    X(MOVING, "moving") X(RELINKING, "relinking") X(UNWRITTEN, "unwritten") \
    X(NAMELESS, "nameless") X(DIRECTORY_GREW, "directory_grew") \
    X(DIRECTORY_CHANGING, "directory_changing") X(NEVER_HELD, "never_held") \
    X(SALVAGE, "salvage") X(SALVAGED, "salvaged") X(NEW_BLOCK, "new_block") \
    X(OVERTOOK_SHIFT, "overtook_shift") X(BESIDE_TRUNCATION, "beside_truncation") \
    X(KEEPS_RESERVED, "keeps_reserved") X(XATTRS_UNSYNCED, "xattrs_unsynced") \
    X(BESIDE_SYNC, "beside_sync") X(HOLED, "holed")
/* clang-format on */

#define FACT_CONSTANT(name, word) FACT_##name,
typedef enum { FACTS(FACT_CONSTANT) FACT_COUNT } Fact;

extern const char *const fact_names[FACT_COUNT + 1];

typedef unsigned __int128 Facts __attribute__((aligned(8)));
#define FACT(name) ((Facts)1 << FACT_##name)
#define FACT_IF(name, holds) ((Facts)(bool)(holds) << FACT_##name)

/* What a test uses. A bug that cannot do without one of these is not one that can. */
#define FACTS_OF_MEANS (FACT(SYNC) - FACT(EVICTS))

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
