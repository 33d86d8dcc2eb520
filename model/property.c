#include "model/property.h"

#include "common/text.h"

const PropertyInfo properties[PROPERTY_COUNT] = {
    [PROPERTY_MOUNTABLE] = {"mountable", 'M', "it mounts"},
    [PROPERTY_CONSISTENT] = {"consistent", 'C', "fsck and the dumps find nothing wrong"},
    [PROPERTY_WRITEABLE] = {"writeable", 'W', "the write check passes"},
    [PROPERTY_KERNEL_CLEAN] = {"kernel_clean", 'K', "no kernel warning, oops or hang"},
    [PROPERTY_DURABLE] = {"durable", 'D', "what was persisted is there"},
    [PROPERTY_ATOMIC] = {"atomic", 'A', "the state before or the state after"},
    [PROPERTY_SINGLE_FINAL_STATE] = {"single_final_state", 'S',
                                     "one state once the workload has ended"},
    [PROPERTY_CHECK] = {"check", 'T', "the test's check passes"},
    {"metadata_prefix", 'P', "the metadata is that after a prefix of the operations"},
    {"write_prefix", 'R', "each file results from prefixes of its writes"},
    {"no_stale_data", 'L', "no file shows what was in the free space"},
};

bool property_parse_list(const char *text, PropertySet *set, GError **error)
{
    const char *names[PROPERTY_COUNT + 1] = {NULL};

    for (int i = 0; i < PROPERTY_COUNT; i++) {
        names[i] = properties[i].name;
    }
    return text_parse_flags(text, "property", names, set, error);
}
