/* SPDX-License-Identifier: GPL-2.0-or-later */
/* What a workload writes to GUEST_ACKS. Each write there is a checkpoint. */
#pragma once

#include "guest/recorder/tracee.h"

/* Reports what set-up has left there. */
void acks_begin(void);

/* For a tracee that is about to make the system call @number. Returns whether that writes there. */
bool acks_take(const Tracee *tracee, long number);

/* What the file holds now is from the host, which needs no report of it. */
void acks_note_told(void);
