/* SPDX-License-Identifier: GPL-2.0-or-later */
/* apt with sources and lists of our own, in the cache. The system only names the mirror. */
#pragma once

#include "common/process.h"

typedef struct Apt Apt;

typedef enum {
    APT_STABLE,         /* bookworm and its security updates */
    APT_WITH_BACKPORTS, /* and trixie-backports */
} AptSuites;

/* Waits for other runs that use the lists, and updates them if they are a day old. */
Apt *apt_open(AptSuites suites, GError **error);
void apt_free(Apt *apt);
G_DEFINE_AUTOPTR_CLEANUP_FUNC(Apt, apt_free)

/* Runs apt-get or apt-cache, and returns its output. */
char *apt_run(const Apt *apt, const char *program, const char *const *arguments,
              const char *directory, GError **error);

/* Downloads packages into a new @folder. Returns the paths of the files. */
GStrv apt_download(const Apt *apt, char *const *packages, TempDir **folder, GError **error);
