/* SPDX-License-Identifier: GPL-2.0-or-later */
/* What a test case may need of a file system. shift_range is to collapse and to insert. */
#pragma once

#include "common/arena.h"

/* clang-format off */
#define FEATURES(X) \
    X(HARDLINKS, hardlinks) X(SYMLINKS, symlinks) X(PERMISSIONS, permissions) X(OWNERS, owners) \
    X(XATTRS, xattrs) X(FALLOCATE, fallocate) X(PUNCH_HOLE, punch_hole) X(ZERO_RANGE, zero_range) \
    X(DIRECT_IO, direct_io) X(SPECIAL_FILES, special_files) X(EXCHANGE, exchange) \
    X(REFLINKS, reflinks) X(SHIFT_RANGE, shift_range) X(TMPFILE, tmpfile) \
    X(SUBVOLUMES, subvolumes) X(INODE_FLAGS, inode_flags) X(FREEZE, freeze) X(REMOUNT, remount) \
    X(WHITEOUTS, whiteouts) X(ACLS, acls) X(QUOTAS, quotas) X(PROJECTS, projects) \
    X(ENCRYPTION, encryption) X(CASEFOLD, casefold) X(VERITY, verity) \
    X(COMPRESSION, compression) X(ATOMIC_FILES, atomic_files) X(ATOMIC_WRITES, atomic_writes) \
    X(EXCHANGE_RANGE, exchange_range) X(DEFRAG, defrag) X(RESIZE, resize) X(BALANCE, balance) \
    X(SPARE_DRIVE, spare_drive) X(GC, gc) X(FSTRIM, fstrim) X(COMMIT, commit)
/* clang-format on */

#define FEATURE_INDEX(name, word) FEATURE_INDEX_##name,
enum { FEATURES(FEATURE_INDEX) FEATURE_COUNT };

#define FEATURE_BIT(name, word) FEATURE_##name = 1ULL << FEATURE_INDEX_##name,
enum { FEATURES(FEATURE_BIT) };

typedef uint64_t Features;

#define ALL_FEATURES UINT64_MAX

/* No operation needs these. They change how all are done. */
#define AMBIENT_FEATURES (FEATURE_QUOTAS | FEATURE_COMPRESSION)

extern const char *const feature_names[FEATURE_COUNT + 1];

/* Returns their names, with commas between them. */
char *features_text(Features features);

/* A text for each feature, or NULL. */
typedef struct {
    const char *of[FEATURE_COUNT];
} FeatureTexts;

/* Parses "verity: -O verity | quotas: -O quota". */
bool feature_texts_parse(Arena *arena, const char *text, FeatureTexts *texts, GError **error);

/* Returns the texts of @features, and then @last. */
char *feature_texts_join(const FeatureTexts *texts, Features features, const char *separator,
                         const char *last);
