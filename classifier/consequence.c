#include "classifier/consequence.h"

#include "common/property.h"

/* By the first word of what was found. */
static const char *const of_durable[][2] = {
    {"absent", "durable/missing"}, {"present", "durable/extra"},   {"lost", "durable/lost"},
    {"size", "durable/size"},      {"content", "durable/content"}, {"blocks", "durable/blocks"},
    {"nlink", "durable/nlink"},    {"mode", "durable/mode"},       {"uid", "durable/uid"},
    {"gid", "durable/gid"},        {"xattrs", "durable/xattrs"},   {"mtime", "durable/mtime"},
    {"type", "durable/type"},      {"target", "durable/target"},   {"device", "durable/device"},
};

const char *const *consequence_names(void)
{
    static const char *names[PROPERTY_COUNT + G_N_ELEMENTS(of_durable) + 1];
    static gsize filled;

    if (g_once_init_enter(&filled)) {
        for (size_t i = 0; i + 1 < G_N_ELEMENTS(names); i++) {
            names[i] = i < PROPERTY_COUNT ? properties[i].name : of_durable[i - PROPERTY_COUNT][1];
        }
        g_once_init_leave(&filled, 1);
    }
    return names;
}

const char *consequence_of(const json_t *finding)
{
    const char *found = json_text(finding, "found");
    Property property = 0;

    while (property + 1 < PROPERTY_COUNT &&
           !g_str_equal(properties[property].name, json_text(finding, "property"))) {
        property++;
    }
    for (size_t i = 0; i < G_N_ELEMENTS(of_durable) && property == PROPERTY_DURABLE; i++) {
        if (g_str_has_prefix(found, of_durable[i][0])) {
            return of_durable[i][1];
        }
    }
    return properties[property].name;
}

json_t *consequence_find(const json_t *findings, const char *consequence)
{
    json_t *finding;
    size_t index;

    json_array_foreach(findings, index, finding) {
        if (g_str_equal(consequence_of(finding), consequence)) {
            return finding;
        }
    }
    return NULL;
}
