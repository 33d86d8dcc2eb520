/* SPDX-License-Identifier: GPL-2.0-or-later */
/* Joins a guest's console to the user's terminal. */
#pragma once

#include "vm/guest.h"

/* As guest_call(), with no time limit. Ctrl-] ends it. The guest can only be stopped afterwards. */
bool terminal_attach(Guest *guest, Request *request, GError **error);
