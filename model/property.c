/* SPDX-License-Identifier: GPL-2.0-or-later */
#include "model/property.h"

#include "common/text.h"

#define PROPERTY_NAMES                                                           \
    "mountable", "consistent", "writeable", "kernel_clean", "durable", "atomic", \
        "single_final_state", "check", "metadata_prefix", "write_prefix", "no_stale_data"

const char *const property_names[] = {PROPERTY_NAMES, NULL};

const PropertyInfo properties[PROPERTY_COUNT] = {
    [PROPERTY_MOUNTABLE] = {'M', "it mounts"},
    [PROPERTY_CONSISTENT] = {'C', "fsck and the dumps find nothing wrong"},
    [PROPERTY_WRITEABLE] = {'W', "the write check passes"},
    [PROPERTY_KERNEL_CLEAN] = {'K', "no kernel warning, oops or hang"},
    [PROPERTY_DURABLE] = {'D', "what was persisted is there"},
    [PROPERTY_ATOMIC] = {'A', "the state before or the state after"},
    [PROPERTY_SINGLE_FINAL_STATE] = {'S', "one state once the workload has ended"},
    [PROPERTY_CHECK] = {'T', "the test's check passes"},
    [PROPERTY_METADATA_PREFIX] = {'P', "the metadata is that after a prefix of the operations"},
    [PROPERTY_WRITE_PREFIX] = {'R', "each file results from prefixes of its writes"},
    [PROPERTY_NO_STALE_DATA] = {'L', "no file shows what was in the free space"},
};

const char *const consequence_names[] = {PROPERTY_NAMES,
                                         "durable/missing",
                                         "durable/extra",
                                         "durable/lost",
                                         "durable/size",
                                         "durable/content",
                                         "durable/blocks",
                                         "durable/nlink",
                                         "durable/mode",
                                         "durable/uid",
                                         "durable/gid",
                                         "durable/xattrs",
                                         "durable/mtime",
                                         "durable/type",
                                         "durable/target",
                                         "durable/device",
                                         "durable/atime",
                                         "durable/flags",
                                         "durable/project",
                                         "durable/extsize",
                                         "durable/cowextsize",
                                         "durable/nocompress",
                                         "durable/former",
                                         "durable/torn",
                                         NULL};

bool property_parse_list(const char *text, PropertySet *set, GError **error)
{
    return text_parse_flags(text, "property", property_names, set, error);
}
