/*
 * The live state of the file system throughout the workload: every value that each inode's fields
 * and each name had, and the checkpoints between them. It is built from events, which
 * docs/formats.md describes. A position counts those events.
 */
#pragma once

#include "common/hash.h"
#include "common/json.h"

#define HISTORY_FORMAT 1

typedef struct {
    uint32_t position;
    json_t *value; /* for a name, its node's id, or 0 */
} Change;

typedef struct {
    uint32_t position;
    uint64_t start, end; /* content may have changed here */
    uint64_t reserved;   /* from start to here, blocks were allocated on request */
    enum { BY_OTHER, BY_WRITE, BY_TRUNCATION } by;
    unsigned leaves; /* as in protocol.h */
    Hash data;       /* the record in the contents that has the bytes */
} Dirty;

/* A key of an entry that the history follows. */
typedef struct {
    const char *name;
    enum {
        FIELD_FIXED,    /* for as long as the inode lives */
        FIELD_METADATA, /* changes only by a call */
        FIELD_HINT,     /* the same, but the kernel may also set it */
        FIELD_OTHER,
    } kind;
    bool attribute; /* it is left out unless it is set, and 0 stands for that */
} Field;

/* The fixed ones come first, and the last has no name. */
extern const Field history_fields[];

/* An inode. Its id is never reused. */
typedef struct {
    uint32_t id;
    uint32_t born;      /* a position */
    GHashTable *fields; /* an entry's key, or "links" for the number of its names -> Change array */
    GHashTable *entries; /* text -> Name: all that this directory ever held */
    GPtrArray *names;    /* Name: all that it ever had */
    GArray *dirty;
    GArray *seen;    /* Dirty: no changes, but what the file was seen to hold */
    GArray *namings; /* Naming, of this directory's entries */
} Node;

typedef struct {
    Node *directory;
    char *text;
    GArray *changes;
} Name;

typedef struct {
    uint32_t position;
    Name *name; /* which changed there */
} Naming;

typedef struct {
    uint32_t position, begin; /* after its system call, and before */
    json_t *event; /* its "checkpoint" (what it promises), "line", "subjects" and so on */
} Checkpoint;

typedef struct {
    uint32_t position;
    GPtrArray *nodes;    /* by id, from 1, which is the root */
    GArray *checkpoints; /* first the end of set-up, last the end of the workload */
    GArray *step_ends;   /* by how many calls have begun: the position by which those have ended */
    GArray *pauses;      /* the positions at which no call is half reported */
    GArray *namings;     /* Naming, of all names */
    json_t *remarks;     /* texts: what the recorder could not follow */
    char *complaint;     /* of the kernel while the workload ran, or NULL */
    bool exact;          /* it tells what each change left, and the inodes' attributes */
    bool lacks_data;     /* the bytes of some write are unknown */
} History;

History *history_new(void);
History *history_load(const char *path, GError **error);
void history_free(History *history);
G_DEFINE_AUTOPTR_CLEANUP_FUNC(History, history_free)

/* Returns false for an event that makes no sense. */
bool history_apply(History *history, json_t *event);

/* Returns NULL for id 0, or an unknown one. */
Node *history_node(const History *history, int64_t id);

/* Each returns NULL if there was no value yet. @changes may be NULL. */
json_t *history_value_at(const GArray *changes, uint32_t position);
json_t *history_field_at(const Node *node, const char *field, uint32_t position);
Node *history_named_at(const History *history, const Name *name, uint32_t position);

/* NULL, which reads "none", equals 0. */
bool history_values_equal(const json_t *a, const json_t *b);
char *history_value_text(const json_t *value);

/* Returns the position up to which a crash after @passed checkpoints and @steps calls may know. */
uint32_t history_ceiling(const History *history, uint32_t passed, uint32_t steps);

/* Returns each Name that @directory ever held, sorted. */
GList *history_names_in(const Node *directory);

/* Returns a path that @node had at @position, or NULL. */
char *history_path_at(const History *history, const Node *node, uint32_t position);

static inline uint32_t history_checkpoint_index(const History *history,
                                                const Checkpoint *checkpoint)
{
    return (uint32_t)(checkpoint - (const Checkpoint *)history->checkpoints->data);
}

static inline const Checkpoint *history_checkpoint(const History *history, uint32_t index)
{
    return &g_array_index(history->checkpoints, Checkpoint, index);
}
