/* SPDX-License-Identifier: GPL-2.0-or-later */
/* The blocks at which writes are torn by default. */
#pragma once

#include "imagegen/space.h"
#include "model/base.h"
#include "model/profile.h"

/*
 * They have the profile's size, unless the drive's sectors or the blocks that the superblock states
 * are larger: --mkfs-options, --base or a log may have another file system than the profile makes.
 * Flash and persistent memory have pieces of their own.
 */
Blocks blocks_find(const Trace *trace, const Base *base, const Profile *profile);
