/* SPDX-License-Identifier: GPL-2.0-or-later */
/* Where powercut's own files are. Each result is newly allocated. */
#pragma once

/* Profiles, test cases and the like: ../share/powercut from the program. */
char *path_of_data(const char *name);

/* QEMU, the agent and the default kernel: ../lib/powercut from the program. */
char *path_of_part(const char *name);

/* Downloads: $POWERCUT_CACHE, or powercut in the user's cache folder. */
char *path_in_cache(const char *name);

/* Looks a program up in the PATH and the sbin folders. Returns NULL if there is none. */
char *path_of_program(const char *name);

/* Returns the copy of a program, or of a file in /etc, that `make dist` has bundled; or NULL. */
char *path_of_bundled(const char *name);
