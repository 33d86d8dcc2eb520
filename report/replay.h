/* SPDX-License-Identifier: GPL-2.0-or-later */
/* A shell script that recovers a crash image on loop devices, with no help from powercut. */
#pragma once

#include "common/file.h"
#include "model/finding.h"
#include "model/profile.h"

/* What the script expects beside it, for each drive from 1. */
#define REPLAY_IMAGE "drive%u.img"

/*
 * Returns the script, which shows what @finding is about and leaves the images as they are.
 * @partition is the base image's `volume`.
 */
char *replay_script(const Profile *profile, Extent partition, const Finding *finding);

/* Return the profile's commands for mkfs and mount as they would be typed, for `$device`. */
char *replay_mkfs(const Profile *profile);
char *replay_mount(const Profile *profile, bool recovery);
