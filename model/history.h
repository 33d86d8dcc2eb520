/* SPDX-License-Identifier: GPL-2.0-or-later */
/*
 * The live state of the file system throughout the workload: every value that each inode's fields
 * and each name had, and the checkpoints between them. It is built from events, which
 * formats/history-file.h describes. A position counts those events.
 */
#pragma once

#include "common/hash.h"
#include "model/tree.h"
#include "protocol/agent.h"

typedef struct {
    uint32_t position;
    Value value; /* for a name, its node's id, or 0 */
} Change;

typedef struct {
    uint32_t position;
    uint64_t start, end; /* content may have changed here */
    uint64_t reserved;   /* from start to here, blocks were allocated on request */
    enum { BY_OTHER, BY_WRITE, BY_TRUNCATION } by;
    unsigned leaves; /* as in protocol/agent.h */
    bool direct;
    Hash data; /* the record in the contents that has the bytes */
} Dirty;

/* The changes of a file between two positions, which are all or nothing. */
typedef struct {
    uint32_t before, after; /* the second is UINT32_MAX until it has ended */
    AtomicPhase phase;
} Update;

/* An inode. Its id is never reused. */
typedef struct {
    uint32_t id;
    uint32_t born;               /* a position */
    GArray *fields[FIELD_COUNT]; /* Change; NULL for one that never had a value */
    GHashTable *entries;         /* text -> Name: all that this directory ever held */
    GPtrArray *names;            /* Name: all that it ever had */
    GArray *dirty;
    GArray *seen;    /* Dirty: no changes, but what the file was seen to hold */
    GArray *namings; /* Naming, of this directory's entries */
    GArray *updates; /* or NULL */
} Node;

typedef struct {
    Node *directory;
    const char *text;
    GArray *changes;
} Name;

typedef struct {
    uint32_t position;
    Name *name; /* which changed there */
} Naming;

/* What it promises. */
typedef enum {
    CHECKPOINT_SETUP,
    CHECKPOINT_END,
    CHECKPOINT_CLAIM, /* the test's own `checkpoint` */
    CHECKPOINT_SYNC,
    CHECKPOINT_FSYNC,
    CHECKPOINT_FDATASYNC,
    CHECKPOINT_RANGE, /* protocol/agent.h describes these */
    CHECKPOINT_BYTES,
    CHECKPOINT_NAMES,
    CHECKPOINT_NAMES_BY_ATTRIBUTE,
} CheckpointKind;

extern const char *const checkpoint_names[];

typedef struct {
    const char *path; /* empty for the whole tree */
    uint32_t node;
    uint64_t from, to; /* only these bytes, unless the second is 0 */
} Subject;

typedef LIST(Subject) Subjects;

typedef struct {
    uint32_t position, begin; /* after its system call, and before */
    CheckpointKind kind;
    uint32_t steps, line; /* the first counts the calls that had begun */
    Subjects subjects;
    const char *call, *with, *program; /* NULL unless it is a program's own sync */
    const char *acknowledged;          /* by a write to $ACKS; or NULL */

    /* These are worked out. */
    uint32_t named; /* the position by which all that were changing names meanwhile have ended */
    bool overlaps;  /* another sync, or a commit */
} Checkpoint;

typedef struct {
    Field field;
    Value value;
} Setting;

typedef struct {
    uint64_t from, to, reserved;
    enum { CAUSE_UNSTATED, CAUSE_OTHER, CAUSE_WRITE, CAUSE_TRUNCATION } cause;
    unsigned leaves;  /* as in protocol/agent.h, but it is the data that says LEAVES_BYTES */
    const char *data; /* a name in the contents, or NULL */
    bool seen, direct;
} RangeEvent;

/* An older history has none of it. */
typedef struct {
    const char *call, *program;
    uint32_t line;
} Caller;

typedef struct {
    enum {
        HISTORY_SET,
        HISTORY_NAME,
        HISTORY_RANGE,
        HISTORY_COMPLAINT,
        HISTORY_REMARK,
        HISTORY_OPAQUE,
        HISTORY_MISMATCH,
        HISTORY_RACE,
        HISTORY_ATOMIC,
        HISTORY_CHECKPOINT,
        HISTORY_STEP,
    } kind;
    uint32_t node, directory, step;
    union {
        LIST(Setting) set;
        const char *text;
        RangeEvent range;
        AtomicPhase phase;
        Checkpoint checkpoint;
        Caller caller; /* of a step */
    };
} HistoryEvent;

typedef struct History {
    Arena *arena;
    GArray *events; /* HistoryEvent: all that follows is worked out from them */
    uint32_t position;
    uint32_t last_step;   /* to have ended */
    GPtrArray *nodes;     /* by id, from 1, which is the root */
    GArray *checkpoints;  /* first the end of set-up, last the end of the workload */
    GArray *step_ends;    /* by how many calls have begun: the position by which those have ended */
    GArray *pauses;       /* the positions at which no call is half reported */
    GArray *namings;      /* Naming, of all names */
    Texts opaque;         /* directories in which it could follow nothing */
    Texts remarks;        /* what the recorder could not follow */
    Texts races;          /* each task that was held, in words */
    Texts places;         /* for each hold without one, those that the kernel listed. Not stored */
    Texts complaints;     /* of the kernel while the workload ran */
    const char *mismatch; /* how the live tree differed from all this at the end, or NULL */
    bool lacks_data;      /* the bytes of some write are unknown */
    uint32_t
        blind_step; /* the first call whose effect a failed file system hid, or 0. Not stored */
} History;

History *history_new(void);
void history_free(History *history);
G_DEFINE_AUTOPTR_CLEANUP_FUNC(History, history_free)

/* Returns false for an event that makes no sense. Its texts must be in the history's arena. */
bool history_apply(History *history, const HistoryEvent *event);

/* Returns NULL for id 0, or an unknown one. */
Node *history_node(const History *history, int64_t id);

/* Each returns none if there was no value yet. @changes may be NULL. */
Value history_value_at(const GArray *changes, uint32_t position);
Node *history_named_at(const History *history, const Name *name, uint32_t position);

static inline Value history_field_at(const Node *node, Field field, uint32_t position)
{
    return history_value_at(node->fields[field], position);
}

/* Returns the node that @name stands for from its change number @index on, or NULL. */
static inline Node *history_named_by(const History *history, const Name *name, uint32_t index)
{
    return history_node(history, g_array_index(name->changes, Change, index).value.number);
}

/* Here none equals 0. */
bool history_values_equal(Value a, Value b);

/* Returns the position up to which a crash after @passed checkpoints and @steps calls may know. */
uint32_t history_ceiling(const History *history, uint32_t passed, uint32_t steps);

/* Returns all that the first @checkpoints of those that $CHECKPOINT counts have acknowledged. */
char *history_acknowledged(const History *history, uint32_t checkpoints);

/* Whether @path is in one of its opaque directories, or is one. */
bool history_hides(const History *history, const char *path);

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
