/* SPDX-License-Identifier: GPL-2.0-or-later */
#include "campaign/causes.h"

#include "campaign/reproduce.h"
#include "common/text.h"
#include "formats/store-rows.h"
#include "formats/testcase-file.h"

bool causes_load(Arena *arena, Store *store, uint32_t target, Causes *causes, GError **error)
{
    Reproducers all = {0};
    bool ok = store_reproducers(arena, store, 0, &all, error);

    EACH(one, all) {
        g_autoptr(TestCase) test =
            one->target == target && one->files.jlang
                ? testcase_parse("stored", "stored.jlang", one->files.jlang, NULL)
                : NULL;

        if (test && test->workload) {
            LIST_ADD(arena, *causes,
                     {one->consequence, arena_take(arena, reproduce_cause(test, test->workload)),
                      one->id});
        }
    }
    return ok;
}

static const Cause *cause_of(Causes causes, const Group *group)
{
    EACH(cause, causes) {
        if (cause->consequence == group->consequence &&
            g_str_equal(cause->reproducer, group->reproducer)) {
            return cause;
        }
    }
    return NULL;
}

bool causes_unite(Store *store, uint32_t target, GError **error)
{
    g_autoptr(Arena) arena = arena_new();
    Causes all = {0}, firsts = {0};
    Groups groups = {0};

    if (!causes_load(arena, store, target, &all, error) ||
        !store_reproduced_groups(arena, store, target, &groups, error)) {
        return false;
    }
    EACH(group, groups) {
        const Cause *own = cause_of(all, group),
                    *first = own ? causes_find(firsts, own->consequence, own->text) : NULL;

        if (first && !store_attach(store, group, first->reproducer, error)) {
            return false;
        }
        if (own && !first) {
            LIST_ADD(arena, firsts, *own);
        }
    }
    return true;
}

const Cause *causes_find(Causes causes, Consequence consequence, const char *text)
{
    EACH(cause, causes) {
        if (cause->consequence == consequence && g_strcmp0(cause->text, text) == 0) {
            return cause;
        }
    }
    return NULL;
}

const Cause *causes_nearest(Causes causes, Consequence consequence, const char *steps, bool *whole)
{
    static const char *const idle[] = {"sync", "fsync",     "creat", "mkdir", "of",
                                       "a",    "directory", "with",  "and",   NULL};
    g_auto(GStrv) have = text_split_list(steps);
    const Cause *nearest = NULL;
    int best = INT_MIN;

    *whole = false;
    EACH(cause, causes) {
        g_auto(GStrv) words = text_split_list(cause->text);
        int found = 0, lacking = 0;

        for (char **word = words; *word; word++) {
            if (!g_strv_contains(idle, *word)) {
                ++*(g_strv_contains((const char *const *)have, *word) ? &found : &lacking);
            }
        }
        if (cause->consequence == consequence && found - 100 * lacking > best) {
            nearest = cause;
            best = found - 100 * lacking;
            *whole = !lacking;
        }
    }
    return nearest;
}
