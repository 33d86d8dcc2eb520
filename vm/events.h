/* SPDX-License-Identifier: GPL-2.0-or-later */
/* The stream of events that a guest's drive writes: see protocol/device.h. */
#pragma once

#include "model/trace.h"

G_STATIC_ASSERT(sizeof(Event) == 32);

/* Appends each whole Event in a stream to @events. */
bool events_read(int fd, GArray *events, GError **error);
