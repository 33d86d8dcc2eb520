/* SPDX-License-Identifier: GPL-2.0-or-later */
#include "model/profile.h"

#include "common/text.h"

static const char *const persists[] = {
    "data",      "blocks", "metadata", "entries", "creation", "name", "parent",
    "ancestors", "links",  "deletion", "tree",    "times",    NULL,
};

/* The first three say what can be seen and what is promised. profiles/waivers.txt has the rest. */
static const char *const quirks[] = {
    "no_inode_numbers", "ignores_noatime", "inherited_sync", "speculative_blocks", "stale_data",
    "unordered",        "separate_inodes", "unflushed_sync", "merged_directories", NULL,
};
static const char *const known_bugs[] = {"sync-leaves-metadata",
                                         "jfs-no-flush",
                                         "btrfs-zones-differ",
                                         "btrfs-zone-unaligned",
                                         "ext4-torn-superblock",
                                         "xfs-torn-log-header",
                                         NULL};

typedef enum {
    TEXT,
    ARGUMENTS,
    SIZE,
    DRIVES,
    CHOICE,
    WORDS,
    PATHS,
    STATUSES,
    VARIANTS,
    COMMAND,
    PATTERN,
    FLAGS,
    FEATURE_LIST,
    FEATURE_TEXTS,
    PROPERTIES
} KeyKind;

typedef struct {
    const char *name;
    KeyKind kind;
    size_t offset;
    const char *fallback;
    const char *const *words;
} Key;

#define KEY(field, how, text) \
    .name = #field, .kind = (how), .offset = offsetof(Profile, field), .fallback = (text)

static const Key keys[] = {
    {KEY(name, TEXT, "")},
    {KEY(type, TEXT, "")},
    {KEY(size, SIZE, "100M")},
    {KEY(drives, DRIVES, "1")},
    {KEY(medium, CHOICE, "nvme"), .words = medium_names},
    {KEY(zone_size, SIZE, "4M")},
    {KEY(erase_size, SIZE, "128K")},
    {KEY(volume, TEXT, "")},
    {KEY(sector_size, SIZE, "512")},
    {KEY(block_size, SIZE, "512")},
    {KEY(modules, PATHS, "")},
    {KEY(config, WORDS, "")},
    {KEY(programs, PATHS, "")},
    {KEY(files, PATHS, "")},
    {KEY(mkfs, COMMAND, "")},
    {KEY(version, COMMAND, "")},
    {KEY(mkfs_options, ARGUMENTS, "")},
    {KEY(mkfs_variants, VARIANTS, "")},
    {KEY(mount_variants, VARIANTS, "")},
    {KEY(recovery_variants, VARIANTS, "")},
    {KEY(attach, COMMAND, "")},
    {KEY(detach, COMMAND, "")},
    {KEY(after_setup, COMMAND, "")},
    {KEY(before_errors, COMMAND, "")},
    {KEY(mount, COMMAND, "")},
    {KEY(mount_options, TEXT, "")},
    {KEY(recovery_options, TEXT, "")},
    {KEY(repair, COMMAND, "")},
    {KEY(repair_ok, STATUSES, "0")},
    {KEY(fsck, COMMAND, "")},
    {KEY(fsck_ok, STATUSES, "0")},
    {KEY(fsck_complaint, PATTERN, "")},
    {KEY(fsck_reason, PATTERN, "")},
    {KEY(kernel_complaint, PATTERN, "")},
    {KEY(remembered_error, PATTERN, "")},
    {KEY(left_to_fsck, PATTERN, "")},
    {KEY(half_set_xattr, PATTERN, "")},
    {KEY(salvage, WORDS, "")},
    {KEY(plugin, PATHS, "")},
    {KEY(features, FEATURE_LIST, "")},
    {KEY(feature_mkfs, FEATURE_TEXTS, "")},
    {KEY(feature_mount, FEATURE_TEXTS, "")},
    {KEY(feature_kernel, FEATURE_TEXTS, "")},
    {KEY(quirks, WORDS, ""), .words = quirks},
    {KEY(known_bugs, WORDS, ""), .words = known_bugs},
    {KEY(promises, PROPERTIES, "mountable, kernel_clean")},
    {KEY(fsync_file, FLAGS, "data, metadata"), .words = persists},
    {KEY(fsync_dir, FLAGS, "entries, metadata"), .words = persists},
    {KEY(fdatasync, FLAGS, "data"), .words = persists},
    {KEY(sync, FLAGS, "tree"), .words = persists},
};

Syntax profile_syntax(const char *name)
{
    static const Syntax syntaxes[PROPERTIES + 1] = {
        [ARGUMENTS] = SYNTAX_COMMAND, [COMMAND] = SYNTAX_COMMAND, [PATTERN] = SYNTAX_PATTERN};

    for (const Key *key = keys; key < keys + G_N_ELEMENTS(keys); key++) {
        if (g_str_equal(key->name, name)) {
            return syntaxes[key->kind];
        }
    }
    return SYNTAX_WORDS;
}

static bool parse_command(const char *text, GStrv *argv, GError **error)
{
    g_autoptr(GError) problem = NULL;

    if (!*text) {
        *argv = g_new0(char *, 1);
        return true;
    }
    return g_shell_parse_argv(text, NULL, argv, &problem) ||
           fail_input(error, "%s", problem->message);
}

static bool parse_statuses(const char *text, GStrv *list, GError **error)
{
    *list = text_split_list(text);
    for (char **item = *list; *item; item++) {
        if (!g_ascii_string_to_unsigned(*item, 10, 0, 255, NULL, NULL)) {
            return fail_input(error, "'%s' is no exit status; write numbers such as: 0, 1", *item);
        }
    }
    return true;
}

static bool parse_variants(const char *text, GStrv *list, GError **error)
{
    *list = g_strsplit(text, "|", -1);
    for (char **item = *list; *item; item++) {
        if (!*g_strstrip(*item)) {
            return fail_input(error,
                              "a variant is empty; write them as in: -b 4096 | -O inline_data");
        }
    }
    return true;
}

/* A blank or a comma in a path is written as in a URI: %20, %2C. */
static GStrv split_paths(const char *text)
{
    GStrv items = text_split_list(text);

    for (char **item = items; *item; item++) {
        char *plain = g_uri_unescape_string(*item, NULL);

        if (plain) {
            g_free(*item);
            *item = plain;
        }
    }
    return items;
}

static bool parse_value(Profile *profile, const Key *key, const char *text, GError **error)
{
    void *field = (char *)profile + key->offset;
    g_autoptr(GError) problem = NULL;
    g_auto(GStrv) arguments = NULL;

    switch (key->kind) {
    case TEXT:
    case ARGUMENTS:
        *(const char **)field = text;
        return key->kind == TEXT || parse_command(text, &arguments, error);
    case SIZE:
        return (text_parse_size(text, field) && *(uint64_t *)field &&
                *(uint64_t *)field % 512 == 0 && *(uint64_t *)field <= MAX_DISK_SIZE) ||
               fail_input(
                   error,
                   "'%s' is no size; write a multiple of 512 such as 4096 or 100M, up to 16T",
                   text);
    case DRIVES:
        *(unsigned *)field = strlen(text) == 1 ? (unsigned)g_ascii_digit_value(*text) : 0;
        return *(unsigned *)field - 1 < MAX_DRIVES ||
               fail_input(error, "'%s' will not do; give a number from 1 to %d", text, MAX_DRIVES);
    case CHOICE:
        return (int)(*(unsigned *)field =
                         (unsigned)text_choose(text, key->name, key->words, error)) >= 0;
    case WORDS:
        *(GStrv *)field = text_split_list(text);
        return true;
    case PATHS:
        *(GStrv *)field = split_paths(text);
        return true;
    case VARIANTS:
        return parse_variants(text, field, error);
    case STATUSES:
        return parse_statuses(text, field, error);
    case COMMAND:
        return parse_command(text, field, error);
    case PATTERN:
        return !*text || (*(GRegex **)field = g_regex_new(text, G_REGEX_MULTILINE, 0, &problem)) ||
               fail_input(error, "%s", problem->message);
    case FLAGS:
        return text_parse_flags(text, "word", key->words, field, error);
    case FEATURE_LIST:
        return text_parse_set(text, "feature", feature_names, field, error);
    case FEATURE_TEXTS:
        return feature_texts_parse(profile->arena, text, field, error);
    default:
        return property_parse_list(text, field, error);
    }
}

static Profile *profile_new(void)
{
    Arena *arena = arena_new();

    return ARENA_NEW(arena, Profile, .arena = arena);
}

static bool check_drives(const Profile *profile, GError **error)
{
    EACH(pair, profile->settings) {
        for (const char *at = pair->value; (at = strstr(at, "{drive")); at++) {
            const char *number = at + strlen("{drive");

            if (*number < '1' || *number > '0' + (int)profile->drives || number[1] != '}') {
                return fail_input(error,
                                  "%s: names %.8s, and the drives go from {drive1} to {drive%u}; "
                                  "correct it, or raise 'drives'",
                                  pair->key, at, profile->drives);
            }
        }
    }
    return !*profile->attach == !*profile->detach ||
           fail_input(error, "a profile needs both 'attach' and 'detach', or neither");
}

char *profile_mount_options(const Profile *profile, bool recovery)
{
    /* Looking must not change what is seen. */
    const char *parts[] = {profile->mount_options, recovery ? "noatime" : "",
                           recovery ? profile->recovery_options : ""};
    GString *options = g_string_new("rw");

    for (size_t i = 0; i < G_N_ELEMENTS(parts); i++) {
        g_string_append_printf(options, "%s%s", *parts[i] ? "," : "", parts[i]);
    }
    return g_string_free(options, FALSE);
}

bool profile_check_one_drive(const Profile *profile, const char *what, GError **error)
{
    if (profile->medium != MEDIUM_NVME) {
        return fail_input(error,
                          "%s is for one plain drive, and profile %s has the medium %s; choose "
                          "another profile",
                          what, profile->name, medium_names[profile->medium]);
    }
    return (profile->drives == 1 && !*profile->attach) ||
           fail_input(error,
                      "%s is for one plain drive, and profile %s has %s; choose another profile",
                      what, profile->name, profile->drives > 1 ? "several" : "a stacked device");
}

Profile *profile_from_settings(Pairs settings, GError **error)
{
    g_autoptr(Profile) profile = profile_new();

    EACH(pair, settings) {
        pairs_set(profile->arena, &profile->settings, pair->key, pair->value);
    }
    for (const Key *key = keys; key < keys + G_N_ELEMENTS(keys); key++) {
        const char *text = pairs_get(profile->settings, key->name);

        if (!parse_value(profile, key, text ? text : key->fallback, error)) {
            g_prefix_error(error, "%s: ", key->name);
            return NULL;
        }
    }
    if (!*profile->type || !*profile->mkfs) {
        fail_input(error, "a profile needs both 'type' and 'mkfs', or 'extends'");
        return NULL;
    }
    if ((profile->sector_size != 512 && profile->sector_size != 4096) || profile->size % 4096) {
        fail_input(error, "sector_size must be 512 or 4096, and size a multiple of 4096");
        return NULL;
    }
    Medium medium = profile_medium(profile);
    const char *fault = medium_fault(&medium, profile->size, profile->sector_size);
    if (fault) {
        fail_input(error, "%s", fault);
        return NULL;
    }
    return check_drives(profile, error) ? g_steal_pointer(&profile) : NULL;
}

/* Paths in a list are relative to the profile's file. */
static char *anchor_paths(const char *list, const char *folder)
{
    g_auto(GStrv) items = split_paths(list);

    for (char **item = items; *item; item++) {
        g_autofree char *old = *item;
        bool is_path = strchr(old, '/') || strstr(old, ".ko");
        g_autofree char *path = is_path ? g_canonicalize_filename(old, folder) : g_strdup(old);

        *item = g_uri_escape_string(path, "/+", TRUE);
    }
    return g_strjoinv(", ", items);
}

bool profile_set(Arena *arena, Pairs *settings, const char *name, const char *value,
                 const char *folder, GError **error)
{
    const char *names[G_N_ELEMENTS(keys) + 1] = {"extends"};
    g_autoptr(Profile) scratch = profile_new();

    for (size_t i = 1; i < G_N_ELEMENTS(keys); i++) { /* the first, "name", is not for files */
        names[i] = keys[i].name;
    }
    int index = text_choose(name, "key", names, error);
    if (index < 0 || !parse_value(scratch, &keys[index], value, error) ||
        (keys[index].words &&
         !text_parse_flags(value, "word", keys[index].words, &(unsigned){0}, error))) {
        return false;
    }
    g_autofree char *anchored = keys[index].kind == PATHS ? anchor_paths(value, folder) : NULL;
    g_autofree char *valid = text_valid(anchored ? anchored : value);
    pairs_set(arena, settings, keys[index].name, valid);
    return true;
}

static void extend(Arena *arena, Pairs *settings, const char *key, const char *separator,
                   const char *more)
{
    const char *old = or_empty(pairs_get(*settings, key));

    if (more && *more) {
        pairs_set(arena, settings, key,
                  arena_printf(arena, "%s%s%s", old, *old ? separator : "", more));
    }
}

Profile *profile_with_options(const Profile *profile, const char *mkfs, const char *mount,
                              const char *recovery, GError **error)
{
    g_autoptr(Arena) arena = arena_new();
    Pairs settings = {0};

    LIST_EXTEND(arena, settings, profile->settings);
    extend(arena, &settings, "mkfs_options", " ", mkfs);
    extend(arena, &settings, "mount_options", ",", mount);
    extend(arena, &settings, "recovery_options", ",", recovery);
    return profile_from_settings(settings, error);
}

Profile *profile_with_features(const Profile *profile, Features features)
{
    g_autoptr(Arena) arena = arena_new();
    Pairs settings = {0};

    LIST_EXTEND(arena, settings, profile->settings);
    if (profile->features & ~features) {
        pairs_set(arena, &settings, "features",
                  arena_take(arena, features_text(profile->features & features)));
    }
    return profile_from_settings(settings, NULL);
}

void profile_free(Profile *profile)
{
    for (const Key *key = keys; key < keys + G_N_ELEMENTS(keys); key++) {
        if (key->kind == WORDS || key->kind == PATHS || key->kind == STATUSES ||
            key->kind == VARIANTS || key->kind == COMMAND) {
            g_strfreev(*(GStrv *)((char *)profile + key->offset));
        } else if (key->kind == PATTERN) {
            g_clear_pointer((GRegex **)((char *)profile + key->offset), g_regex_unref);
        }
    }
    arena_free(profile->arena);
}
