/* SPDX-License-Identifier: GPL-2.0-or-later */
/* What a file system holds, and how one such tree differs from another. */
#pragma once

#include "common/arena.h"
#include "model/property.h"

typedef enum {
    TYPE_UNKNOWN,
    TYPE_DIR,
    TYPE_FILE,
    TYPE_SYMLINK,
    TYPE_FIFO,
    TYPE_SOCKET,
    TYPE_CHAR,
    TYPE_BLOCK,
} EntryType;

extern const char *const entry_type_names[];

/* An inode under one of its names. A text that it lacks is NULL. */
typedef struct {
    const char *path;
    EntryType type;
    int64_t size, nlink, uid, gid, blocks;
    const char *mode, *atime, *mtime, *ctime;
    Pairs xattrs;
    const char *device, *target, *flags;
    int64_t project, extsize, cowextsize, nocompress;
    bool is_stale; /* it shows what was in the free space, from stale_at on */
    int64_t stale_at;
    const char *content; /* a name in the job's contents */
    const char *text;    /* the content itself, if that is short */
} Entry;

static inline const char *entry_name(const Entry *entry)
{
    return strrchr(entry->path, '/') + 1;
}

/* The most that the host takes from a guest. */
#define MAX_TREE_ENTRIES 250000UL

/* In the order of their paths. */
typedef LIST(Entry) Tree;

/* The members of an entry, for code that treats them alike. */
typedef enum {
    FIELD_TYPE,
    FIELD_SIZE,
    FIELD_NLINK,
    FIELD_MODE,
    FIELD_UID,
    FIELD_GID,
    FIELD_BLOCKS,
    FIELD_ATIME,
    FIELD_MTIME,
    FIELD_CTIME,
    FIELD_XATTRS,
    FIELD_DEVICE,
    FIELD_FLAGS,
    FIELD_PROJECT,
    FIELD_EXTSIZE,
    FIELD_COWEXTSIZE,
    FIELD_NOCOMPRESS,
    FIELD_TARGET,
    FIELD_STALE_AT,
    FIELD_CONTENT,
    FIELD_TEXT,
    FIELD_LINKS, /* only in a history: how many names an inode has */
    FIELD_COUNT
} Field;

typedef enum { VALUE_NONE, VALUE_NUMBER, VALUE_TEXT, VALUE_PAIRS } ValueKind;

typedef struct {
    ValueKind kind;
    union {
        int64_t number;
        const char *text;
        Pairs pairs;
    };
} Value;

typedef struct {
    size_t offset;
    ValueKind kind;
    enum {
        CHANGES_UNFOLLOWED, /* no history has it */
        CHANGES_NEVER,      /* for as long as the inode lives */
        CHANGES_BY_CALL,
        CHANGES_AS_HINT, /* the same, but the kernel may also set it */
        CHANGES_OTHERWISE,
    } changes;
    Consequence consequence; /* of losing it */
    bool attribute;          /* an entry lacks it unless it is set; a history has 0 for that */
} FieldInfo;

extern const char *const field_names[FIELD_COUNT + 1];
extern const FieldInfo fields[FIELD_COUNT];

Value entry_value(const Entry *entry, Field field);
bool values_equal(Value a, Value b);

static inline Value value_of_text(const char *text)
{
    return (Value){text ? VALUE_TEXT : VALUE_NONE, .text = text};
}

/* Returns 0 and NULL for a value of another kind. */
static inline int64_t value_number(Value value)
{
    return value.kind == VALUE_NUMBER ? value.number : 0;
}

static inline const char *value_string(Value value)
{
    return value.kind == VALUE_TEXT ? value.text : NULL;
}

typedef struct {
    Field field;
    Value values[2]; /* the old and the new */
} FieldChange;

typedef struct {
    uint64_t offset;
    uint32_t bytes[2];
} ByteChange;

typedef enum { PATH_ADDED, PATH_REMOVED, PATH_CHANGED } PathChange;

typedef struct {
    const char *path;
    PathChange change;
    LIST(FieldChange) fields;
    const ByteChange *first_difference; /* among the bytes that both files have; or NULL */
} Difference;

typedef LIST(Difference) Diff;
