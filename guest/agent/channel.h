/* SPDX-License-Identifier: GPL-2.0-or-later */
/* The guest's end of the link to the host. */
#pragma once

#include "protocol/agent.h"
#include "protocol/device.h"

#include <stdbool.h>
#include <stddef.h>

/* Prints why the guest cannot go on, and ends it. */
_Noreturn void die(const char *format, ...) __attribute__((format(printf, 1, 2)));

void channel_open(void);

/* Whether the host wants a snapshot; and the wait for it, which a guest ends in every copy. */
bool channel_wants_parking(void);
void channel_park(void);

/* Ends the reply and waits for the next request, which stays valid until the next call. */
const char *channel_next_request(size_t *size);

/* Appends a record, made of a fixed part and a variable one, to the reply. */
void reply(ReplyType type, const void *head, size_t head_size, const void *tail, size_t tail_size);

/* Returns whether the host has done the action that has just begun. */
bool channel_offer(void);

/* Sends records to @printer and not to the host: for the dumps, when run as commands. */
typedef void ReplyPrinter(ReplyType type, const void *head, const void *tail, size_t tail_size);
void reply_redirect(ReplyPrinter *printer);

/* For telling how long a step has taken in the world outside. */
uint64_t channel_microseconds(void);

/* Whether this kernel is a process of the host. */
bool channel_is_native(void);

/* Returns NULL on a machine that can hold no task. The second follows each change of its state. */
volatile Stall *channel_stall(void);
void channel_stall_changed(void);

/* Takes so much of the places that a native kernel has listed, and returns how much that is. */
size_t channel_read_places(char *text, size_t size);

/* Lets a process other than the agent call mark(). */
void mark_prepare(void);

/* Puts a mark into the trace. It is there by the time this returns. */
void mark(char byte);
