/* SPDX-License-Identifier: GPL-2.0-or-later */
/* Debian's binary kernels, through apt with a private set of sources. Signatures are checked. */
#pragma once

#include "common/error.h"

#define DEBIAN_PREFIX "debian:"

/*
 * Returns the folder in the cache of the kernel that @version names, fetching it if need be:
 * exactly 6.1.190, the newest 6.12, or the latest.
 */
char *debian_kernel(const char *version, GError **error);

/* Likewise for a kernel that libguestfs can boot. */
char *debian_appliance_kernel(GError **error);

/* Unpacks the source of exactly that version in @folder, and returns its top folder. */
char *debian_source(const char *version, const char *folder, GError **error);

/* Return upstream versions, oldest first: those that Debian offers, and those in the cache. */
GStrv debian_offered_versions(GError **error);
GStrv debian_cached_versions(void);
