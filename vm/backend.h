/* SPDX-License-Identifier: GPL-2.0-or-later */
/*
 * What runs a guest. Each back end gives it the same drive, window and bell, through the files of
 * protocol/device.h. So loading an image, making a call and learning what was read need no more of
 * it.
 */
#pragma once

#include "vm/link.h"

struct Backend {
    /* Starts the guest's process, and returns at once. It may keep what it needs in `own`. */
    bool (*start)(Guest *guest, GError **error);
    void (*stop)(Guest *guest); /* also after a start that has failed */

    /* As guest_await_boot(), for one that is not ready. */
    bool (*await_boot)(Guest *guest, int milliseconds, GError **error);

    /* Optional: around each call. */
    void (*begin_call)(Guest *guest), (*end_call)(Guest *guest);

    /* Of a guest whose process has ended by itself: fails unless that was its kernel's doing. */
    bool (*check_exit)(Guest *guest, GError **error);

    bool skips_waits; /* its clock jumps ahead when it is idle */
};
