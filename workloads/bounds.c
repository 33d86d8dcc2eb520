/* SPDX-License-Identifier: GPL-2.0-or-later */
#include "workloads/bounds.h"

#include "common/text.h"

#define FILES "foo,bar,A/foo,A/bar,B/foo,B/bar"
#define WIDE_FILES FILES ",A/C/foo,B/C/foo"
#define TEN "Long_name_"
#define FIFTY TEN TEN TEN TEN TEN
#define WIDE "wide"
#define ALL "all"

static const char *const range_names[RANGE_COUNT + 1] = {"append", "start",     "middle", "end",
                                                         "inline", "unaligned", "blocks", "whole",
                                                         "beyond", "large",     NULL};

enum { LENGTH, OPERATIONS, PATHS, RANGES, SETTING_COUNT };
static const char *const setting_names[] = {"length", "operations", "files", "ranges"};

/* The sets of Mohan et al., OSDI 2018, table 4. An empty list means all of ACE's. */
static const char *const preset_names[] = {"seq-1",  "seq-2", "seq-3", "data", "metadata",
                                           "nested", WIDE,    ALL,     NULL};
static const char *const presets[][SETTING_COUNT] = {
    {"1", "", FILES, ""},
    {"2", "", FILES, ""},
    {"3", "", FILES, ""},
    {"3", "write,dwrite,mmapwrite,falloc", "foo", ""},
    {"3", "write,link,unlink,rename", FILES, "append,start"},
    {"3", "link,rename", FILES ",A/C/foo,A/C/bar", ""},
    {"1", WIDE, WIDE_FILES, WIDE},
    {"1", ALL, WIDE_FILES ",A/C/D/E/F/foo,A/" FIFTY FIFTY FIFTY FIFTY FIFTY, ALL},
};

static bool parse_lengths(Bounds *bounds, const char *text, bool drawn, GError **error)
{
    g_auto(GStrv) items = text_split_list(text);

    for (char **item = items; *item; item++) {
        g_auto(GStrv) ends = g_strsplit(*item, "-", 2);
        uint64_t first, last;

        if (!g_ascii_string_to_unsigned(ends[0], 10, 1, BOUNDS_MAX_LENGTH, &first, NULL) ||
            !g_ascii_string_to_unsigned(ends[ends[1] != NULL], 10, first, BOUNDS_MAX_LENGTH, &last,
                                        NULL)) {
            return fail_input(error,
                              "'%s' will not do; give numbers from 1 to %d, such as 2 or 1-3",
                              *item, BOUNDS_MAX_LENGTH);
        }
        if (last > BOUNDS_MAX_LISTED && !drawn) {
            return fail_input(
                error,
                "there are too many workloads of over %d operations to list; add --sample COUNT",
                BOUNDS_MAX_LISTED);
        }
        bounds->lengths |= BIT(last + 1) - BIT(first);
    }
    return bounds->lengths || fail_input(error, "give a number from 1 to %d", BOUNDS_MAX_LENGTH);
}

static bool parse_paths(Bounds *bounds, const char *text, GError **error)
{
    g_auto(GStrv) items = text_split_list(text);

    bounds->paths = paths_new();
    for (char **item = items; *item; item++) {
        if (paths_add(bounds->paths, *item, error) < 0) {
            return false;
        }
    }
    for (unsigned i = 0; i < bounds->paths->count; i++) {
        bounds->directories |= BIT(bounds->paths->at[i].parent);
    }
    return bounds->paths->count > 1 || fail_input(error, "give paths such as foo,A/foo");
}

/* The first @usual of @names are the default, and WIDE stands for the first @wide. */
static bool parse_names(const char *text, const char *noun, const char *const *names,
                        unsigned usual, unsigned wide, Cores *set, GError **error)
{
    g_auto(GStrv) words = text_split_list(text);

    *set = *words ? 0 : CORE_BIT(usual) - 1;
    for (char **word = words; *word; word++) {
        unsigned count = g_ascii_strcasecmp(*word, WIDE) == 0  ? wide
                         : g_ascii_strcasecmp(*word, ALL) == 0 ? g_strv_length((char **)names)
                                                               : 0;
        int index = count ? 0 : text_choose(*word, noun, names, error);

        if (index < 0) {
            return false;
        }
        *set |= count ? CORE_BIT(count) - 1 : CORE_BIT(index);
    }
    return true;
}

bool bounds_parse(Bounds *bounds, const Options *options, GError **error)
{
    const char *given[] = {options->length, options->operations, options->files, options->ranges};
    const char *fallback = options->guided ? ALL : *preset_names;
    int preset =
        text_choose(options->preset ? options->preset : fallback, "preset", preset_names, error);

    Cores ranges = 0;

    bounds->sample = options->sample;
    bounds->seed = options->plan.seed;
    bounds->old_files = options->old_files;
    for (unsigned i = 0; preset >= 0 && i < SETTING_COUNT; i++) {
        const char *text = given[i] ? given[i] : presets[preset][i];

        if (!(i == LENGTH  ? parse_lengths(bounds, text, options->sample || options->guided, error)
              : i == PATHS ? parse_paths(bounds, text, error)
              : i == OPERATIONS ? parse_names(text, "operation", core_names, CORE_FIRST_WIDE,
                                              CORE_FIRST_SPECIAL, &bounds->cores, error)
                                : parse_names(text, "range", range_names, RANGE_FIRST_WIDE,
                                              RANGE_COUNT, &ranges, error))) {
            g_prefix_error(error, "--%s: ", setting_names[i]);
            return false;
        }
    }
    bounds->ranges = (uint64_t)ranges;
    return preset >= 0;
}

void bounds_clear(Bounds *bounds)
{
    g_clear_pointer(&bounds->paths, paths_unref);
}
