/* SPDX-License-Identifier: GPL-2.0-or-later */
#include "vm/events.h"

#include "common/file.h"

#define MAX_EVENTS 4000000

bool events_read(int fd, GArray *events, GError **error)
{
    char buffer[8192];
    uint64_t size = file_size(fd), buffer_start = 0, buffer_end = 0;

    for (uint64_t at = 0; at + sizeof(Event) <= size;) {
        Event event;

        if (at + sizeof event > buffer_end) {
            buffer_start = at;
            buffer_end = MIN(at + sizeof buffer, size);
            if (!file_read_at(fd, buffer, buffer_end - at, at)) {
                return fail_errno(error, "cannot read the drive's events");
            }
        }
        memcpy(&event, buffer + (at - buffer_start), sizeof event);
        at += sizeof event;
        uint64_t data_size = event.data;
        if (data_size > size - at) {
            break;
        }
        if (events->len == MAX_EVENTS) {
            return fail_input(error,
                              "the guest caused over %d disk events at once; make the test smaller",
                              MAX_EVENTS);
        }
        event.data = at;
        at += data_size;
        g_array_append_val(events, event);
    }
    return true;
}
