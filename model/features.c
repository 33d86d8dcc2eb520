/* SPDX-License-Identifier: GPL-2.0-or-later */
#include "model/features.h"

#include "common/error.h"
#include "common/text.h"

#define FEATURE_WORD(name, word) #word,
const char *const feature_names[] = {FEATURES(FEATURE_WORD) NULL};

char *features_text(Features features)
{
    FeatureTexts names;

    memcpy(names.of, feature_names, sizeof names.of);
    return feature_texts_join(&names, features, ", ", "");
}

bool feature_texts_parse(Arena *arena, const char *text, FeatureTexts *texts, GError **error)
{
    g_auto(GStrv) items = g_strsplit(text, "|", -1);

    for (char **item = items; *item; item++) {
        g_auto(GStrv) pair = g_strsplit(*item, ":", 2);

        if (!*pair || !pair[1]) {
            return fail_input(error,
                              "'%s' names no feature; write them as in: verity: -O verity | "
                              "quotas: -O quota",
                              g_strstrip(*item));
        }

        int index = text_choose(g_strstrip(*pair), "feature", feature_names, error);
        if (index < 0) {
            return false;
        }
        texts->of[index] = arena_text(arena, g_strstrip(pair[1]));
    }
    return true;
}

char *feature_texts_join(const FeatureTexts *texts, Features features, const char *separator,
                         const char *last)
{
    GString *joined = g_string_new(NULL);

    for (unsigned i = 0; i <= FEATURE_COUNT; i++) {
        const char *text = i == FEATURE_COUNT ? last : features >> i & 1 ? texts->of[i] : NULL;

        if (*or_empty(text)) {
            g_string_append(g_string_append(joined, joined->len ? separator : ""), text);
        }
    }
    return g_string_free(joined, FALSE);
}
