/* SPDX-License-Identifier: GPL-2.0-or-later */
#include "report/damage.h"

#include "common/text.h"

#include <inttypes.h>

/* A tree has no inode numbers, so the names of one file are those that look alike. */
static bool look_alike(const Entry *a, const Entry *b)
{
    for (Field field = 0; field < FIELD_LINKS; field++) {
        if (!values_equal(entry_value(a, field), entry_value(b, field))) {
            return false;
        }
    }
    return true;
}

/* Returns the second name of a file that has two, or NULL. */
static const char *other_name(Tree tree, const char *path)
{
    const Entry *own = NULL, *other = NULL;
    unsigned others = 0;

    EACH(entry, tree) {
        own = g_str_equal(entry->path, path) ? entry : own;
    }
    EACH(entry, tree) {
        if (own && entry != own && look_alike(entry, own)) {
            other = entry;
            others++;
        }
    }
    return others == 1 && own->nlink == 2 && own->type != TYPE_DIR ? other->path + 1 : NULL;
}

/* Of a text such as "size 4". */
static int64_t number_in(const char *text)
{
    return g_ascii_strtoll(text + strcspn(text, "0123456789"), NULL, 10);
}

static const char *of_count(Arena *arena, const Result *result, const Finding *finding)
{
    const char *path = finding_shown_path(finding);
    int64_t found = number_in(finding->found), expected = number_in(finding->expected);
    const State *state = states_find(result->states, finding->state);
    const char *other = state ? other_name(state->tree, finding->path) : NULL;

    if (finding->consequence == DURABLE_NLINK) {
        return other && expected < found
                   ? arena_printf(arena, "one file has both names, %s and %s", path, other)
                   : arena_printf(arena, "%s has %" PRId64 " link%s, not %" PRId64, path, found,
                                  plural((double)found), expected);
    }
    if (finding->consequence == DURABLE_BLOCKS) {
        return arena_printf(arena,
                            found < expected ? "%s has lost allocated blocks"
                                             : "%s has blocks that it should not have",
                            path);
    }
    return found ? arena_printf(arena, "%s is %" PRId64 " byte%s too %s", path,
                                ABS(found - expected), plural((double)ABS(found - expected)),
                                found < expected ? "short" : "long")
                 : arena_printf(arena, "%s is empty", path);
}

const char *damage_in_words(Arena *arena, const Result *result, const Finding *finding)
{
    static const char *const clauses[CONSEQUENCE_COUNT] = {
        [PROPERTY_MOUNTABLE] = "the file system does not mount",
        [PROPERTY_CONSISTENT] = "the file system is inconsistent",
        [PROPERTY_WRITEABLE] = "the file system cannot be written to",
        [PROPERTY_KERNEL_CLEAN] = "the kernel reports an error",
        [PROPERTY_ATOMIC] = "the change is half done",
        [PROPERTY_SINGLE_FINAL_STATE] = "a finished change may be undone",
        [PROPERTY_CHECK] = "the test's check fails",
        [PROPERTY_METADATA_PREFIX] = "a change is kept without an earlier one",
        [PROPERTY_WRITE_PREFIX] = "%s has a later part of a write without an earlier",
        [PROPERTY_NO_STALE_DATA] = "%s shows what was in the free space",
        [DURABLE_MISSING] = "%s is missing",
        [DURABLE_EXTRA] = "%s is there, and should not be",
        [DURABLE_LOST] = "%s is under none of its names",
        [DURABLE_FORMER] = "%s is the file that had this name before",
        [DURABLE_CONTENT] = "%s has wrong bytes",
        [DURABLE_TORN] = "%s has half of an atomic update",
        [DURABLE_XATTRS] = "%s has the wrong extended attributes",
    };
    Consequence consequence = finding->consequence;
    const char *path = finding_shown_path(finding);

    if (consequence == DURABLE_SIZE || consequence == DURABLE_NLINK ||
        consequence == DURABLE_BLOCKS) {
        return of_count(arena, result, finding);
    }
    return clauses[consequence] ? arena_printf(arena, clauses[consequence], path)
                                : arena_printf(arena, "%s has the wrong %s", path,
                                               consequence_short_name(consequence));
}
