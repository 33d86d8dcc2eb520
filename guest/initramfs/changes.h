/* What one system call of the workload changed. */
#pragma once

#include "guest/initramfs/tracee.h"

/* What @call, with the tracee's arguments, must have to itself for its effect to be seen. */
Claim change_claim(const Tracee *tracee, const Call *call);

/* At the call's entry. Returns false if it cannot change the file system under test. */
bool change_begin(Tracee *tracee);

/* At its exit: reports the new state of all that it touched. */
void change_end(Tracee *tracee, int64_t result);
