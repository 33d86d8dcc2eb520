/* SPDX-License-Identifier: GPL-2.0-or-later */
/* Tells the host which changes of a file are all or nothing. */
#pragma once

#include "guest/recorder/tracee.h"

/* Each is for a call that has ended: before its changes are reported, and after. */
void atomic_report_begin(const Tracee *tracee, const struct stat *stat, int64_t result);
void atomic_report_end(const Tracee *tracee, const struct stat *stat, int64_t result);

/* If the call is an ioctl of an atomic update, reports what it did to bytes, and returns true. */
bool atomic_report_content(const Tracee *tracee, const struct stat *stat, int64_t result);
