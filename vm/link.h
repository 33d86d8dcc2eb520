/* SPDX-License-Identifier: GPL-2.0-or-later */
/* The way to a guest's process: its files, its bell and its console. Private to vm/. */
#pragma once

#include "vm/guest.h"

typedef enum {
    HEARD_NOTHING,
    HEARD_DONE,
    HEARD_FULL,
    HEARD_PARKED,
    HEARD_EXIT,
    HEARD_NONSENSE,
    HEARD_TOO_MUCH
} Heard;

/* Returns the other end of a new socket, and keeps one in @ours. */
int link_socket(int *ours);

/* Starts its process, which gets the descriptors of protocol/device.h and then @more. */
bool link_launch(Guest *guest, char **argv, const int *more, size_t count, GError **error);

/* Returns the process's wait status. */
int link_end(Guest *guest, bool kill_first);

/* Returns whether there was anything to read. */
bool link_read_console(Guest *guest);

Heard link_listen(Guest *guest, int64_t deadline);
void link_ring(Guest *guest);
bool link_take_reply(Guest *guest, Request *request);

/* During a boot: whether it still may end well, after @heard. */
bool link_is_booting(const Guest *guest, Heard heard);

/* Each ends a boot: once the agent has rung, or with an error that quotes the console. */
bool link_greet(Guest *guest, GError **error);
bool link_fail_boot(Guest *guest, Heard heard, GError **error);
