/* SPDX-License-Identifier: GPL-2.0-or-later */
/* What a guest holds: the agent, busybox, the profile's tools and modules, the tests' programs. */
#pragma once

#include "kernels/kernel.h"
#include "model/profile.h"
#include "vm/machine.h"

#define GUEST_PROGRAMS "/usr/local/bin"

/* What the test cases of a run have asked for. */
typedef struct {
    char *const *programs; /* a C file among them is one of those that are compiled */
    char *const *files;
    Pairs compiled; /* the host's program, by its C file */
} Luggage;

/* Returns a descriptor of the archive, or -1. */
int initramfs_build(const Machine *machine, const Profile *profile, const Luggage *luggage,
                    GError **error);

/* Returns the host's file for one of @profile's commands, or for another program. */
char *initramfs_find_program(const Profile *profile, const char *name, GError **error);

/* Returns the names of the programs that a profile needs. */
GStrv initramfs_profile_programs(const Profile *profile);
