/* SPDX-License-Identifier: GPL-2.0-or-later */
/* A profile: how a file system is made, mounted and checked, and what it promises. */
#pragma once

#include "common/arena.h"
#include "model/features.h"
#include "model/medium.h"
#include "model/property.h"

#define MAX_DISK_SIZE (16ULL << 40)
#define MAX_DRIVES 4

/* What a call makes durable. docs/reference.md defines each. */
typedef enum {
    PERSISTS_DATA = 1 << 0,
    PERSISTS_BLOCKS = 1 << 1,
    PERSISTS_METADATA = 1 << 2,
    PERSISTS_ENTRIES = 1 << 3,
    PERSISTS_CREATION = 1 << 4,
    PERSISTS_NAME = 1 << 5,
    PERSISTS_PARENT = 1 << 6,
    PERSISTS_ANCESTORS = 1 << 7,
    PERSISTS_LINKS = 1 << 8,
    PERSISTS_DELETION = 1 << 9,
    PERSISTS_TREE = 1 << 10,
    PERSISTS_TIMES = 1 << 11,
} Persists;

typedef struct {
    Arena *arena;
    Pairs settings; /* every key's text: all that is needed to make this profile again */
    const char *name, *type, *mkfs_options, *mount_options, *recovery_options;
    uint64_t size, sector_size, block_size;
    unsigned drives; /* each of that size */
    unsigned medium; /* the MediumKind of the last */
    uint64_t zone_size, erase_size;
    const char *volume; /* the device that `attach` makes of them, or "" */
    GStrv modules, config, programs, files, salvage, plugin;
    GStrv mkfs, attach, detach, mount, after_setup, before_errors, repair, fsck,
        version; /* commands; empty where there is none */
    GStrv mkfs_variants, mount_variants,
        recovery_variants;    /* options, of which a campaign may add one each */
    GStrv repair_ok, fsck_ok; /* exit statuses */
    GRegex *fsck_complaint, *fsck_reason, *kernel_complaint; /* or NULL */
    GRegex *remembered_error, *left_to_fsck,
        *half_set_xattr; /* waivers name these, and the next two */
    GStrv quirks, known_bugs;
    Features features;
    FeatureTexts feature_mkfs, feature_mount; /* the options that switch one on */
    FeatureTexts feature_kernel;              /* the CONFIG option, or the version, that it takes */
    PropertySet promises;
    unsigned fsync_file, fsync_dir, fdatasync, sync; /* Persists */
} Profile;

static inline bool profile_has_quirk(const Profile *profile, const char *quirk)
{
    for (char **word = profile->quirks; *word; word++) {
        if (g_ascii_strcasecmp(*word, quirk) == 0) {
            return true;
        }
    }
    return false;
}

/* The size of a disk image, which holds all its drives end to end. */
static inline uint64_t profile_disk_size(const Profile *profile)
{
    return profile->size * profile->drives;
}

static inline Medium profile_medium(const Profile *profile)
{
    return (Medium){profile->medium, profile->drives - 1,
                    profile->medium == MEDIUM_ZONED    ? profile->zone_size
                    : medium_is_flash(profile->medium) ? profile->erase_size
                                                       : CACHE_LINE};
}

/* Returns the options of a mount, in which {driveN} may stand. */
char *profile_mount_options(const Profile *profile, bool recovery);

/* Fails for a profile of several drives or of another medium, which @what cannot serve. */
bool profile_check_one_drive(const Profile *profile, const char *what, GError **error);

/* How a key's value is written, which decides what a quote or a '#' in it means. */
typedef enum { SYNTAX_WORDS, SYNTAX_COMMAND, SYNTAX_PATTERN } Syntax;

Syntax profile_syntax(const char *name);

/* Checks one key and puts it into @settings. Relative paths in it start from @folder. */
bool profile_set(Arena *arena, Pairs *settings, const char *name, const char *value,
                 const char *folder, GError **error);

/* Copies @settings. */
Profile *profile_from_settings(Pairs settings, GError **error);

/* Returns a copy with more options for mkfs, for every mount, and for the recovery's mount. */
Profile *profile_with_options(const Profile *profile, const char *mkfs, const char *mount,
                              const char *recovery, GError **error);

/* Returns a copy that has only these of its features. */
Profile *profile_with_features(const Profile *profile, Features features);

void profile_free(Profile *profile);
G_DEFINE_AUTOPTR_CLEANUP_FUNC(Profile, profile_free)
