/* SPDX-License-Identifier: GPL-2.0-or-later */
/* A user's image of flash, as ubinize or mkfs.jffs2 makes one, or as it is read from a chip. */
#pragma once

#include "model/profile.h"

/*
 * Returns a new file with all of the profile's flash: the image @fd, and then erased blocks. The
 * flash is larger than the profile says if the image's volumes need that.
 */
int flash_image_lay_out(int fd, const char *path, const Profile *profile, GError **error);
