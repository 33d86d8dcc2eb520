/* SPDX-License-Identifier: GPL-2.0-or-later */
/* The cause of a finding, in words. */
#pragma once

#include "model/finding.h"
#include "model/medium.h"

/* "write 12 (inode table, group 0; line 3) persisted while write 10 (...) did not; ..." */
char *explanation_text(const Explanation *explanation, MediumKind medium, bool ignores_fua);

/* The same on flash, where only one write can be in doubt. */
char *explanation_of_interruption(const Write *write, bool has_begun, bool is_unreadable);

/* Appends what a write holds, or else where it is; and its line. */
void explanation_append_place(GString *text, const Write *write);
