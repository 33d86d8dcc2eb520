#include "tester/observation.h"

json_t *observation_breach(const json_t *observation, Property property)
{
    return json_object_get(json_object_get(observation, "broken"), properties[property].name);
}

Hash observation_hash(const json_t *observation, PropertySet ignored)
{
    g_autofree char *tree =
        json_dumps(json_object_get(observation, "tree"), JSON_COMPACT | JSON_SORT_KEYS);
    g_autoptr(GString) text = g_string_new(tree);

    for (Property i = 0; i < PROPERTY_COUNT; i++) {
        if (!(ignored & PROPERTY_BIT(i)) && observation_breach(observation, i)) {
            g_string_append_printf(text, " %s", properties[i].name);
        }
    }
    if (!(ignored & PROPERTY_BIT(PROPERTY_CHECK))) {
        g_string_append(text, json_text(observation, "outcome"));
    }
    return XXH3_128bits(text->str, text->len);
}
