/* SPDX-License-Identifier: GPL-2.0-or-later */
/*
 * Has the host run fsck and the repair, which take a guest ten times as long. Where that does not
 * go well the guest runs its own, until the two have often enough failed alike.
 *
 * The program is loaded once and forked for each image, and its reads count for pruning. Exit
 * statuses do not tell all: e2fsck -fn gives 0 if only the error flag is set, fsck.fat 1 also if
 * it has given up, and fsck.f2fs 0 after much that it finds.
 */
#pragma once

#include "model/profile.h"
#include "tester/loader.h"
#include "vm/guest.h"

typedef enum { HOST_FSCK, HOST_REPAIR, HOST_TOOL_COUNT } HostTool;

typedef struct {
    HostCommand *of[HOST_TOOL_COUNT]; /* or NULL */
} HostTools;

/* Has those of @profile that are shipped ones, which can work on its disk as a file. */
HostTools *host_tools_new(const Profile *profile);
void host_tools_free(HostTools *tools);

/* One examination's. */
typedef struct {
    const HostTools *tools; /* or NULL */
    const Profile *profile;
    Guest *guest;
    const Loader *loader;
    const Action *actions[HOST_TOOL_COUNT];
    bool declined[HOST_TOOL_COUNT]; /* the guest has had to do it */
    Hash said[HOST_TOOL_COUNT];     /* of the host's output and status then */
} HostFsck;

/* Adds that tool of the profile to @request, if it has one. @fsck must outlast the call. */
void host_fsck_add(HostFsck *fsck, Request *request, HostTool tool, const char *name,
                   unsigned flags);

/* After the call. One that fails on sound disks, as without seccomp, is not tried for long. */
void host_fsck_review(const HostFsck *fsck);
