/* SPDX-License-Identifier: GPL-2.0-or-later */
/*
 * A trace: commands and marks, in the order in which they happened. formats/trace-file.h has
 * the file. An instant is the index of an event, and stands for the time just after it.
 *
 * Each device has a cache of its own. A disk image holds them end to end, from device 0 on.
 */
#pragma once

#include "common/arena.h"
#include "model/medium.h"

#define NEVER UINT32_MAX
#define MAX_DEVICES (UINT8_MAX + 1)

/* The bits of a status that say its type, and the type of the media's errors. */
enum { NVME_STATUS_TYPE = 0x700, NVME_MEDIA_ERROR = 0x200 };

typedef struct {
    uint64_t offset, length;   /* on its device */
    uint64_t data;             /* where a write's bytes are in the trace file */
    uint32_t submit, complete; /* instants; the second may be NEVER */
    uint32_t write_id;         /* counts the writes between checkpoints 0 and u from 1; else 0 */
    uint32_t line;             /* of the test, during which it was submitted; or 0 */
    uint16_t status;
    uint8_t device, queue, opcode;
    uint8_t medium; /* the MediumKind of its device */
    bool fua;
    bool hasty; /* a flush that came before the guest had seen an earlier write complete */
} Command;

typedef enum { TRACE_SUBMIT = 1, TRACE_COMPLETE, TRACE_MARK } TraceKind;

typedef struct {
    uint8_t kind;
    char mark;      /* one of protocol/agent.h's */
    uint32_t value; /* the index of the command, or the mark's line in the test case */
} TraceEvent;

typedef struct {
    int fd;
    uint64_t disk_size; /* of each device */
    uint32_t sector_size;
    Medium medium;
    unsigned devices;    /* one more than the highest that a command names */
    GArray *events;      /* TraceEvent */
    GArray *commands;    /* Command, in the order of submission */
    GArray *checkpoints; /* the instants of the marks c */
    GArray *promises;    /* and of both c and y: one for each checkpoint of the history */
    GArray *steps;       /* and s */
    uint32_t start, end; /* and of 0 and u: crashes fall from the one to the other */
} Trace;

void trace_free(Trace *trace);
G_DEFINE_AUTOPTR_CLEANUP_FUNC(Trace, trace_free)

static inline const Command *trace_command(const Trace *trace, uint32_t index)
{
    return &g_array_index(trace->commands, Command, index);
}

/* Where the range of @command begins in a disk image. */
static inline uint64_t trace_address(const Trace *trace, const Command *command)
{
    return command->device * trace->disk_size + command->offset;
}

/*
 * All that changes bytes counts as a write. One that the media failed may have changed them, but
 * not in a zone, whose write pointer has stayed.
 */
static inline bool command_writes(const Command *command)
{
    return opcode_changes_data(command->opcode) &&
           (!command->status || (command->medium == MEDIUM_NVME &&
                                 (command->status & NVME_STATUS_TYPE) == NVME_MEDIA_ERROR));
}

static inline bool command_has_bytes(const Command *command)
{
    return opcode_effect(command->opcode) == EFFECT_BYTES;
}

static inline bool command_flushes(const Command *command)
{
    return command->opcode == NVME_FLUSH && command->status == 0 && command->complete != NEVER;
}

/* How many marks of each kind have been passed at @instant. The first is $CHECKPOINT. */
uint32_t trace_checkpoints_by(const Trace *trace, uint32_t instant);
uint32_t trace_promises_by(const Trace *trace, uint32_t instant);
uint32_t trace_steps_by(const Trace *trace, uint32_t instant);

/* Returns the workload's first write or flush that failed, or NULL. */
const Command *trace_first_failure(const Trace *trace);

/* Applies every write that succeeded to the disk image @fd. */
bool trace_replay(const Trace *trace, int fd, GError **error);

/* Returns the indexes of the workload's flushes that did not wait for a write to their device. */
GArray *trace_hasty_flushes(const Trace *trace);
