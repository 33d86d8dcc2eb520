/* SPDX-License-Identifier: GPL-2.0-or-later */
#include "report/replay.h"

#include "common/text.h"
#include "protocol/agent.h"

#include <inttypes.h>

#define PLACEHOLDER "\\{(device|name|mountpoint|work|drive[1-9])\\}"
#define ALONE(pattern) "(?<![\\w/.}-])" pattern "(?![\\w.-])"

/* A command may spell out a path of the guest. On another machine that is somebody's own. */
static char *without_guest_paths(const char *word, const char *volume)
{
    g_autofree char *name = g_path_get_basename(volume), *path = g_regex_escape_string(volume, -1),
                    *bare = g_regex_escape_string(name, -1);
    g_autofree char *whole = *volume ? g_strdup_printf(ALONE("%s"), path) : NULL,
                    *in_sys = *volume ? g_strdup_printf("(?<=/block/)%s\\b", bare) : NULL;
    const Pair rules[] = {{whole, "{device}"},
                          {in_sys, "{name}"},
                          {ALONE(GUEST_PARTITION), "{device}"},
                          {GUEST_DRIVE "([1-9])", "{drive\\1}"},
                          {ALONE(GUEST_MOUNT), "{mountpoint}"},
                          {ALONE("/(run|tmp)"), "{work}/\\1"}};
    char *text = g_strdup(word);

    for (size_t i = 0; i < G_N_ELEMENTS(rules); i++) {
        g_autoptr(GRegex) regex =
            rules[i].key ? g_regex_new(rules[i].key, G_REGEX_RAW, 0, NULL) : NULL;
        g_autofree char *before = regex ? text : NULL;

        text = regex ? g_regex_replace(regex, before, -1, 0, rules[i].value, 0, NULL) : text;
    }
    return text;
}

/* Each placeholder becomes the variable of its name, and the rest stays text. */
static void append_word(GString *line, const char *word, const char *options, const char *volume)
{
    g_autoptr(GString) whole = g_string_new(word);

    g_string_replace(whole, "{options}", options, 0);

    g_autofree char *moved =
        volume ? without_guest_paths(whole->str, volume) : g_strdup(whole->str);
    g_auto(GStrv) parts = g_regex_split_simple(PLACEHOLDER, moved, 0, 0);

    g_string_append(line, !line->len ? "" : whole->len ? " " : " ''");
    for (size_t i = 0; parts[i]; i++) {
        g_autofree char *quoted = text_shell_word(parts[i]);

        g_string_append_printf(line, i % 2 ? "\"$%s\"" : "%s",
                               i % 2 || !*parts[i] ? parts[i] : quoted);
    }
}

/*
 * If @split, an argument that is just {options} becomes their words. A command that is to be run,
 * and not only read, has the profile's @volume; else that is NULL.
 */
static char *typed(char *const *command, const char *options, bool split, const char *volume)
{
    GString *line = g_string_new(NULL);

    for (char *const *word = command; *word; word++) {
        g_auto(GStrv) words = NULL;

        if (!split || !g_str_equal(*word, "{options}")) {
            append_word(line, *word, options, word == command ? NULL : volume);
        } else if (g_shell_parse_argv(options, NULL, &words, NULL)) {
            for (char **option = words; *option; option++) {
                append_word(line, *option, "", volume);
            }
        }
    }
    return g_string_free(line, FALSE);
}

char *replay_mkfs(const Profile *profile)
{
    return typed(profile->mkfs, profile->mkfs_options, true, NULL);
}

static char *typed_mount(const Profile *profile, bool recovery, const char *volume)
{
    g_autofree char *options = profile_mount_options(profile, recovery);
    char *plain[] = {"mount",     "-t",       (char *)profile->type, "-o",
                     "{options}", "{device}", "{mountpoint}",        NULL};

    return typed(*profile->mount ? profile->mount : plain, options, false, volume);
}

char *replay_mount(const Profile *profile, bool recovery)
{
    return typed_mount(profile, recovery, NULL);
}

/* @format has one %s, for the command. Nothing is added if there is none. */
static void append_command(GString *script, const char *format, const Profile *profile,
                           char *const *command)
{
    g_autofree char *line = typed(command, "", false, profile->volume);

    g_string_append_printf(script, *line ? format : "%s", line);
}

/* Returns the command that shows the damage to a file. */
static const char *inspection(const Finding *finding)
{
    static const Pair commands[] = {
        {"durable/content", "od -A d -t x1"},
        {"durable/xattrs", "getfattr -d -m - -h --absolute-names"},
        {"durable/flags", "lsattr -d"},
    };

    for (size_t i = 0; i < G_N_ELEMENTS(commands); i++) {
        if (g_str_equal(commands[i].key, consequence_names[finding->consequence])) {
            return commands[i].value;
        }
    }
    return "stat";
}

/* A failure of these is the damage, so the script goes on. None writes through a link. */
static void append_look(GString *script, const Finding *finding)
{
    g_autofree char *path = text_shell_word(finding->path);
    g_autofree char *printable = text_printable(finding->path, false);

    g_string_append(script, "ls -lARi \"$mountpoint\" | head -n 100\n");
    /* A name with an escape in it is not the file's own. */
    if (*finding->path == '/' && g_str_equal(printable, finding->path) && !strstr(path, "\\x") &&
        (finding->promise || finding->path[1])) {
        g_string_append_printf(script, "%s \"$mountpoint\"%s | head -n 100\n", inspection(finding),
                               path);
    }
    if (finding->property == PROPERTY_WRITEABLE) {
        g_string_append(script,
                        "find \"$mountpoint\" -type d -exec sh -c 'new=$(mktemp -p \"$1\") && echo "
                        ">\"$new\"' sh {} ';' || true\n"
                        "find \"$mountpoint\" -mindepth 1 -delete || true\n");
    }
}

/* The folder's name gets into commands that a second shell reads. */
static void append_start(GString *script, const Profile *profile)
{
    g_string_append(
        script,
        "#!/bin/sh\n"
        "# Recovers a copy of the disk on loop devices. It stops at the first failure, and\n"
        "# touches only the devices and the folder that it has made.\n"
        "set -eu\n"
        "[ \"${1:-}\" = apart ] || exec unshare --mount sh \"$0\" apart\n"
        "cd \"$(dirname \"$0\")\"\n"
        "case ${TMPDIR:-} in *[!A-Za-z0-9/_.-]* | [!/]*) unset TMPDIR ;; esac\n"
        "work=$(mktemp -d)\n"
        "mountpoint=$work/mnt loops='' attached='' mounted=''\n\n"
        "clean_up() {\n"
        "    set +e\n"
        "    [ -z \"$mounted\" ] || umount \"$mountpoint\"\n");
    append_command(script, "    [ -z \"$attached\" ] || %s\n", profile, profile->detach);
    g_string_append(script, "    for loop in $loops; do losetup -d \"$loop\"; done\n"
                            "    find \"$work\" -xdev -delete\n"
                            "    dmesg | tail -n 20\n"
                            "}\n"
                            "trap clean_up EXIT\n"
                            "trap 'exit 1' HUP INT TERM\n\n"
                            "mkdir \"$mountpoint\" \"$work/run\" \"$work/tmp\"\n");
}

static void append_devices(GString *script, const Profile *profile, Extent partition)
{
    g_autofree char *volume = text_shell_word(profile->volume),
                    *part = g_strdup_printf(" -o %" PRIu64 " --sizelimit %" PRIu64,
                                            partition.offset, partition.length);

    for (unsigned i = 1; i <= profile->drives; i++) {
        g_string_append_printf(
            script,
            "cp --sparse=always " REPLAY_IMAGE " \"$work\"\n"
            "drive%u=$(losetup -f --show -b %" PRIu64 "%s \"$work/" REPLAY_IMAGE "\")\n"
            "loops=\"$loops $drive%u\"\n",
            i, i, profile->sector_size, partition.length && profile->drives == 1 ? part : "", i, i);
    }
    if (g_regex_match_simple("^/dev/md\\d+$", profile->volume, 0, 0)) {
        g_string_append(script, "number=100\n"
                                "while [ -e /dev/md$number ] || [ -e /sys/block/md$number ]; do "
                                "number=$((number + 1)); done\n"
                                "name=md$number device=/dev/md$number\n");
    } else if (*profile->volume) {
        g_string_append_printf(
            script,
            "device=%s\nname=${device##*/}\n"
            "[ ! -e \"$device\" ] || { echo \"$device is in use\" >&2; exit 1; }\n",
            volume);
    } else {
        g_string_append(script, "device=$drive1\n");
    }
    append_command(script, "%s\n", profile, profile->attach);
    g_string_append(script, "attached=yes\n\n");
}

char *replay_script(const Profile *profile, Extent partition, const Finding *finding)
{
    g_autofree char *mount = typed_mount(profile, true, profile->volume);
    GString *script = g_string_new(NULL);

    append_start(script, profile);
    append_devices(script, profile, partition);
    append_command(script, "%s || echo \"the repair exits with $?\"\n", profile, profile->repair);
    g_string_append_printf(script, "if ! %s; then\n", mount);
    append_command(script, "    %s\n", profile, profile->fsck);
    g_string_append(script, "    exit 1\nfi\nmounted=yes\n");
    append_look(script, finding);
    g_string_append(script, "umount \"$mountpoint\"\nmounted=\n");
    append_command(script, "%s || echo \"fsck exits with $?\"\n", profile, profile->fsck);
    return g_string_free(script, FALSE);
}
