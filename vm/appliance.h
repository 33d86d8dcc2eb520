/* SPDX-License-Identifier: GPL-2.0-or-later */
/* The appliance of libguestfs: a guest of its own, which needs a kernel with virtio. */
#pragma once

#include "common/error.h"

bool appliance_is_installed(GError **error);

/*
 * Returns the start of a guestfish command, which keeps its temporary files in @scratch. Where the
 * host has no kernel that this user can read, it has Debian's.
 */
GStrvBuilder *appliance_command(const char *scratch, bool kvm, GError **error);
