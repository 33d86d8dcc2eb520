/* SPDX-License-Identifier: GPL-2.0-or-later */
/* Makes breaches of what fsck, the kernel or a test has said. */
#pragma once

#include "classifier/breach.h"

/*
 * Asks the waivers about each line. The lines that one excuses are one breach, and so are those
 * that none does. @plea has the consequence and the facts.
 */
Breaches complaints_judge(Arena *arena, Waivers waivers, Plea plea, const Complaint *complaint);
