/* The properties that a run works out. */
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

typedef struct {
    const char *name;
    char letter;      /* stands for it in a table */
    const char *asks; /* what holds if it does */
} PropertyInfo;

extern const PropertyInfo properties[PROPERTY_COUNT];

/* Adds a list of names to @set. */
bool property_parse_list(const char *text, PropertySet *set, GError **error);
