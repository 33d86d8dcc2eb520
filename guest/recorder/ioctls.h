/* SPDX-License-Identifier: GPL-2.0-or-later */
/* What an ioctl on a file or a directory changed. @stat is that of the tracee's file now. */
#pragma once

#include "guest/recorder/tracee.h"

bool ioctl_changes_nothing(const Tracee *tracee);

void ioctl_report_attributes(const Tracee *tracee, const struct stat *stat);
void ioctl_report_content(const Tracee *tracee, const struct stat *stat);
