/* SPDX-License-Identifier: GPL-2.0-or-later */
/* The properties that a run works out, and the kinds of damage that break them. */
#pragma once

#include "common/error.h"

typedef enum {
    PROPERTY_MOUNTABLE,
    PROPERTY_CONSISTENT,
    PROPERTY_WRITEABLE,
    PROPERTY_KERNEL_CLEAN,
    PROPERTY_DURABLE,
    PROPERTY_ATOMIC,
    PROPERTY_SINGLE_FINAL_STATE,
    PROPERTY_CHECK,
    PROPERTY_METADATA_PREFIX,
    PROPERTY_WRITE_PREFIX,
    PROPERTY_NO_STALE_DATA,
    PROPERTY_COUNT
} Property;

typedef unsigned PropertySet;
#define PROPERTY_BIT(property) (1U << (property))

/* Those that are judged by the states before and after the workload. */
#define PROPERTIES_OF_REFERENCES \
    (PROPERTY_BIT(PROPERTY_ATOMIC) | PROPERTY_BIT(PROPERTY_SINGLE_FINAL_STATE))

typedef struct {
    char letter;      /* stands for it in a table */
    const char *asks; /* what holds if it does */
} PropertyInfo;

extern const char *const property_names[PROPERTY_COUNT + 1];
extern const PropertyInfo properties[PROPERTY_COUNT];

/* Adds a list of names to @set. */
bool property_parse_list(const char *text, PropertySet *set, GError **error);

/* Each property is one, under its own number. `durable` has these besides. */
typedef enum {
    DURABLE_MISSING = PROPERTY_COUNT,
    DURABLE_EXTRA,
    DURABLE_LOST,
    DURABLE_SIZE,
    DURABLE_CONTENT,
    DURABLE_BLOCKS,
    DURABLE_NLINK,
    DURABLE_MODE,
    DURABLE_UID,
    DURABLE_GID,
    DURABLE_XATTRS,
    DURABLE_MTIME,
    DURABLE_TYPE,
    DURABLE_TARGET,
    DURABLE_DEVICE,
    DURABLE_ATIME,
    DURABLE_FLAGS,
    DURABLE_PROJECT,
    DURABLE_EXTSIZE,
    DURABLE_COWEXTSIZE,
    DURABLE_NOCOMPRESS,
    DURABLE_FORMER,
    DURABLE_TORN,
    CONSEQUENCE_COUNT
} Consequence;

/* Such as "consistent" and "durable/size". */
extern const char *const consequence_names[CONSEQUENCE_COUNT + 1];

static inline Property consequence_property(Consequence consequence)
{
    return consequence < DURABLE_MISSING ? (Property)consequence : PROPERTY_DURABLE;
}
