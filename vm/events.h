/* The stream of events that the patched QEMU writes: see qemu-patches/. */
#pragma once

#include "common/error.h"

enum { EVENT_SUBMIT = 1, EVENT_COMPLETE = 2, EVENT_SERIAL = 3, EVENT_USE = 4 };
enum { EVENT_FUA = 1, EVENT_HASTY = 2 };

/* Opcodes of the NVM command set. */
enum {
    NVME_FLUSH = 0x00,
    NVME_WRITE = 0x01,
    NVME_READ = 0x02,
    NVME_WRITE_ZEROES = 0x08,
    NVME_DEALLOCATE = 0x09, /* Dataset Management */
};

typedef struct {
    uint8_t type;
    uint8_t flags;
    uint16_t code; /* the opcode, the status, or the serial byte */
    uint16_t queue;
    uint16_t cid;
    uint64_t offset, length;
    uint64_t data; /* in the stream, how much follows; once read, where in the stream it is */
} Event;

G_STATIC_ASSERT(sizeof(Event) == 32);

static inline bool nvme_changes_data(unsigned opcode)
{
    return opcode == NVME_WRITE || opcode == NVME_WRITE_ZEROES || opcode == NVME_DEALLOCATE;
}

/* Appends each whole Event in a stream to @events. */
bool events_read(int fd, GArray *events, GError **error);
