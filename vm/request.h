/* SPDX-License-Identifier: GPL-2.0-or-later */
/* A list of actions for a guest's agent and, once it has run, how each went. */
#pragma once

#include "common/error.h"
#include "model/branch.h"
#include "model/medium.h"
#include "model/reach.h"
#include "protocol/agent.h"

typedef struct {
    const char *name; /* for people: "mount", "fsck" */
    ActionType type;
    unsigned seconds; /* its time limit */
    bool began, ended;
    bool offered;    /* it has ACTION_OFFERED */
    bool taken_over; /* and the host has done it */
    uint32_t status, line, microseconds;
    char *output; /* valid UTF-8, once it has ended */
} Action;

typedef enum {
    FATE_ANSWERED,
    FATE_HUNG,
    FATE_DIED, /* a panic, mostly */
} Fate;

/* Gets the records that are not about the request itself. Returns false for a malformed one. */
typedef bool RecordHandler(void *data, ReplyType type, const uint8_t *bytes, size_t size);

typedef struct {
    GByteArray *wire;
    GPtrArray *actions;
    unsigned seconds;             /* the limit for the actions that are added from now on */
    const char *device;           /* that has the file system, once the request has begun */
    Medium medium;                /* likewise known */
    bool in_host;                 /* a test's functions run in the host's root */
    uint32_t checkpoint, resumed; /* their $CHECKPOINT and $RESUMED */
    Completion completion;
    RecordHandler *handler;
    void *handler_data;
    /* Returns whether it has done an action that is offered, and set its status and its output. */
    bool (*take_over)(void *data, Action *action);
    void *take_over_data;
    Reach *reach; /* optional: gets the code that it runs, as this kind */
    TraitKind kind;

    Action *current;   /* has begun and not ended, or NULL */
    unsigned next;     /* no action before this one can begin any more */
    bool complete;     /* the last record has come */
    uint64_t received; /* bytes, but for those of files' content */
    Fate fate;
    uint64_t new_taint; /* the kernel's taint flags that this request set */
    char *kernel_log;   /* the console's output, if the guest did not answer */
} Request;

Request *request_new(unsigned seconds);
void request_free(Request *request);
G_DEFINE_AUTOPTR_CLEANUP_FUNC(Request, request_free)

/* Adds an action. @arguments may be NULL. The result belongs to the request. */
Action *request_add(Request *request, const char *name, ActionType type, unsigned flags,
                    const char *const *arguments);

#define REQUEST_MAX_RECEIVED (1U << 30)

/* Takes in @reply from @taken up to @end. False if a record is malformed, or one too many. */
bool request_take_reply(Request *request, const uint8_t *reply, uint32_t end, uint32_t *taken);

/* Returns the first action that failed or never ended, or NULL. */
const Action *request_first_failure(const Request *request);
