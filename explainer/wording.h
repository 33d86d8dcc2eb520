/* SPDX-License-Identifier: GPL-2.0-or-later */
/* The cause of a finding, in words. */
#pragma once

#include "model/finding.h"

/* "write 12 (inode table, group 0; line 3) persisted while write 10 (...) did not; ..." */
char *explanation_text(const Explanation *explanation, bool ignores_fua);

/* Appends what a write holds, or else where it is; and its line. */
void explanation_append_place(GString *text, const Write *write);
