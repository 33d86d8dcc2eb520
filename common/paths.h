/* SPDX-License-Identifier: GPL-2.0-or-later */
/* Where powercut's own files are. Each result is newly allocated. */
#pragma once

/* Profiles, test cases and the like: ../share/powercut from the program. */
char *path_of_data(const char *name);

/* QEMU, the agent and the default kernel: ../lib/powercut from the program. */
char *path_of_part(const char *name);

/* Downloads: $POWERCUT_CACHE, or powercut in the user's cache folder. */
char *path_in_cache(const char *name);

/* Looks a program up in the PATH, the sbin folders and those that `make` has unpacked; or NULL. */
char *path_of_program(const char *name);

/* Returns the copy of a program, or of a file in /etc, that `make dist` has bundled; or NULL. */
char *path_of_bundled(const char *name);

/* The same for one that `make` has unpacked, unless the host has that file. */
#define UNPACKED_PART "guest"
char *path_of_unpacked(const char *name);
