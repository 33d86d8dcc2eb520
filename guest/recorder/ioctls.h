/* SPDX-License-Identifier: GPL-2.0-or-later */
/* What an ioctl does to files. One that we do not know may do anything. */
#pragma once

#include "guest/recorder/tracee.h"
#include "protocol/agent.h"

bool ioctl_changes_nothing(const Tracee *tracee);
/* Returns 0 for another call. */
uint32_t ioctl_request(const Tracee *tracee);

void ioctl_claim(const Tracee *tracee, const struct stat *stat);

bool ioctl_clones(const Tracee *tracee);

/* Each is for a call that has ended. The second returns the range that a clone has filled. */
void ioctl_report_attributes(const Tracee *tracee, const struct stat *stat);
WireDirty ioctl_report_content(const Tracee *tracee, const struct stat *stat);
