#include "classifier/consequence.h"

#include "model/property.h"

static const char *const of_durable[] = {
    "durable/missing",    "durable/extra",   "durable/lost",    "durable/size",
    "durable/content",    "durable/blocks",  "durable/nlink",   "durable/mode",
    "durable/uid",        "durable/gid",     "durable/xattrs",  "durable/mtime",
    "durable/type",       "durable/target",  "durable/device",  "durable/atime",
    "durable/flags",      "durable/project", "durable/extsize", "durable/cowextsize",
    "durable/nocompress", "durable/former",
};

const char *const *consequence_names(void)
{
    static const char *names[PROPERTY_COUNT + G_N_ELEMENTS(of_durable) + 1];
    static gsize filled;

    if (g_once_init_enter(&filled)) {
        for (size_t i = 0; i + 1 < G_N_ELEMENTS(names); i++) {
            names[i] = i < PROPERTY_COUNT ? properties[i].name : of_durable[i - PROPERTY_COUNT];
        }
        g_once_init_leave(&filled, 1);
    }
    return names;
}

const char *consequence_of(const json_t *finding)
{
    const char *given =
        json_text(finding, json_object_get(finding, "consequence") ? "consequence" : "property");

    for (const char *const *name = consequence_names(); *name; name++) {
        if (g_str_equal(*name, given)) {
            return *name;
        }
    }
    return properties[PROPERTY_DURABLE].name;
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

void consequence_add_new(json_t *findings, const json_t *more)
{
    json_t *finding;
    size_t index;

    json_array_foreach(more, index, finding) {
        if (!consequence_find(findings, consequence_of(finding))) {
            json_array_append(findings, finding);
        }
    }
}
