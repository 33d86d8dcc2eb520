/* SPDX-License-Identifier: GPL-2.0-or-later */
/* One result at length: what was covered, its states, and its findings. */
#pragma once

#include "common/text.h"
#include "model/result.h"
#include "report/table.h"

typedef struct {
    bool verbose;       /* else long lists and logs are cut short */
    const char *folder; /* of the run, if that is kept */
    bool several;       /* it has more than one job */
} View;

void details_write(Page *page, const Result *result, const View *view);

/* Its parts. The outcomes are those of a litmus test. */
void details_write_overview(Page *page, const Result *result);
void details_write_outcomes(Page *page, const Result *result);

/* Writes each text once, and what was waived with the counts of all. */
void details_write_unjudged(Page *page, Results results);

bool details_has_finding(const Result *result, const State *state);

/* Returns two lines: the command that shows @state of a result again, and one that opens it. */
char *details_commands(const Result *result, const char *state, const View *view);

/* "broken, but not promised", or the like: for the properties that gave no finding. */
const char *details_harmless(const Result *result);

/* "consistent, atomic". */
char *details_property_list(PropertySet set);

/* Returns a line for each thing that led to @finding: a failed command, and each power cut. */
char *details_course(const Finding *finding, int width);

/* Returns what the kernel, fsck or the check said, whichever bears on @finding; or "". */
const char *details_telling_log(const Finding *finding);
