/* SPDX-License-Identifier: GPL-2.0-or-later */
/* The stream of events that the patched QEMU writes: see qemu-patches/. */
#pragma once

#include "model/trace.h"

enum { EVENT_SUBMIT = 1, EVENT_COMPLETE = 2, EVENT_SERIAL = 3, EVENT_USE = 4 };
enum { EVENT_FUA = 1, EVENT_HASTY = 2 };

typedef struct {
    uint8_t type;
    uint8_t flags;
    uint16_t code;         /* the opcode, the status, or the serial byte */
    uint8_t queue, device; /* QEMU's u16 queue, which is below 256 */
    uint16_t cid;
    uint64_t offset, length;
    uint64_t data; /* in the stream, how much follows; once read, where in the stream it is */
} Event;

G_STATIC_ASSERT(sizeof(Event) == 32);

/* Appends each whole Event in a stream to @events. */
bool events_read(int fd, GArray *events, GError **error);
