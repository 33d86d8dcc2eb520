/* SPDX-License-Identifier: GPL-2.0-or-later */
/*
 * Has the host run fsck, which takes an emulated guest ten times as long. Only a clean bill counts:
 * after anything else the guest runs its own.
 */
#pragma once

#include "model/profile.h"
#include "tester/loader.h"
#include "vm/guest.h"

/* Returns NULL unless the fsck of @profile is a shipped one, which can check its disk as a file. */
HostCommand *host_fsck_new(const Profile *profile);

/* One examination's. */
typedef struct {
    HostCommand *command;
    const Profile *profile;
    Guest *guest;
    const Loader *loader;
    const Action *declined; /* the guest has had to do this one */
} HostFsck;

/* Adds the profile's fsck to @request, whose call @fsck must outlast. */
void host_fsck_add(HostFsck *fsck, Request *request, const char *name);

/* After the call. One that fails on sound disks, as without seccomp, is not tried for long. */
void host_fsck_review(const HostFsck *fsck);
