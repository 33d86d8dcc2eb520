/* SPDX-License-Identifier: GPL-2.0-or-later */
#include "report/replay.h"

#include "common/text.h"

#include <inttypes.h>

#define PLACEHOLDER "\\{(device|mountpoint|drive[1-9])\\}"

/* Each placeholder becomes the variable of its name, and the rest stays text. */
static void append_word(GString *line, const char *word, const char *options)
{
    g_autoptr(GString) whole = g_string_new(word);

    g_string_replace(whole, "{options}", options, 0);

    g_auto(GStrv) parts = g_regex_split_simple(PLACEHOLDER, whole->str, 0, 0);

    g_string_append(line, !line->len ? "" : whole->len ? " " : " ''");
    for (size_t i = 0; parts[i]; i++) {
        g_autofree char *quoted = text_shell_word(parts[i]);

        g_string_append_printf(line, i % 2 ? "\"$%s\"" : "%s",
                               i % 2 || !*parts[i] ? parts[i] : quoted);
    }
}

/* If @split, an argument that is just {options} becomes their words. */
static char *typed(char *const *command, const char *options, bool split)
{
    GString *line = g_string_new(NULL);

    for (char *const *word = command; *word; word++) {
        g_auto(GStrv) words = NULL;

        if (!split || !g_str_equal(*word, "{options}")) {
            append_word(line, *word, options);
        } else if (g_shell_parse_argv(options, NULL, &words, NULL)) {
            for (char **option = words; *option; option++) {
                append_word(line, *option, "");
            }
        }
    }
    return g_string_free(line, FALSE);
}

char *replay_mkfs(const Profile *profile)
{
    return typed(profile->mkfs, profile->mkfs_options, true);
}

char *replay_mount(const Profile *profile, bool recovery)
{
    g_autofree char *options = profile_mount_options(profile, recovery);
    char *plain[] = {"mount",     "-t",       (char *)profile->type, "-o",
                     "{options}", "{device}", "{mountpoint}",        NULL};

    return typed(*profile->mount ? profile->mount : plain, options, false);
}

static void append_command(GString *script, char *const *command)
{
    g_autofree char *line = typed(command, "", false);

    g_string_append_printf(script, *line ? "%s\n" : "%s", line);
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

static void append_look(GString *script, const Finding *finding)
{
    g_autofree char *path = text_shell_word(finding->path);
    g_autofree char *printable = text_printable(finding->path, false);

    g_string_append(script, "    ls -lARi \"$mountpoint\" | head -n 100\n");
    /* A name with an escape in it is not the file's own. */
    if (*finding->path == '/' && g_str_equal(printable, finding->path) && !strstr(path, "\\x") &&
        (finding->promise || finding->path[1])) {
        g_string_append_printf(script, "    %s \"$mountpoint\"%s | head -n 100\n",
                               inspection(finding), path);
    }
    if (finding->property == PROPERTY_WRITEABLE) {
        g_string_append(
            script, "    find \"$mountpoint\" -type d -exec sh -c 'echo >\"$1/new\"' sh {} ';'\n"
                    "    find \"$mountpoint\" -mindepth 1 -delete\n");
    }
}

char *replay_script(const Profile *profile, const Finding *finding)
{
    g_autofree char *mount = replay_mount(profile, true),
                    *volume = text_shell_word(profile->volume);
    GString *script = g_string_new("#!/bin/sh\n"
                                   "cd \"$(dirname \"$0\")\" && work=$(mktemp -d) || exit\n"
                                   "mountpoint=$work/mnt && mkdir \"$mountpoint\"\n");

    for (unsigned i = 1; i <= profile->drives; i++) {
        g_string_append_printf(script,
                               "cp --sparse=always " REPLAY_IMAGE " \"$work\" || exit\n"
                               "drive%u=$(losetup -f --show -b %" PRIu64 " \"$work/" REPLAY_IMAGE
                               "\") || exit\n",
                               i, i, profile->sector_size, i);
    }
    g_string_append_printf(script, "device=%s\n", *profile->volume ? volume : "$drive1");
    append_command(script, profile->attach);
    append_command(script, profile->repair);
    g_string_append_printf(script, "if %s; then\n", mount);
    append_look(script, finding);
    g_string_append(script, "    umount \"$mountpoint\"\nfi\n");
    append_command(script, profile->fsck);
    append_command(script, profile->detach);
    g_string_append(script, "dmesg | tail -n 20\nlosetup -d");
    for (unsigned i = 1; i <= profile->drives; i++) {
        g_string_append_printf(script, " \"$drive%u\"", i);
    }
    g_string_append(script, "\nrmdir \"$mountpoint\" && rm -r \"$work\"\n");
    return g_string_free(script, FALSE);
}
