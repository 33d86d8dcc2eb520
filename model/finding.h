/* SPDX-License-Identifier: GPL-2.0-or-later */
/* A broken promise, and the writes that explain it. */
#pragma once

#include "model/observation.h"
#include "model/signature.h"

/* A write of the trace, described for people. */
typedef struct {
    uint32_t id;
    uint64_t offset, length;
    uint32_t drive; /* from 1, if there are several; else 0 */
    bool fua;
    uint32_t line;    /* of the test, during which it was issued; or 0 */
    const char *what; /* it holds, if a plug-in knows; or NULL */

    /* In an explanation, if it is torn; under --torn BYTES, even if it is whole. */
    bool in_pieces, whole;
    LIST(uint32_t) pieces;

    /* In a timeline: instants. The second is 0 if it never is. */
    uint32_t submitted, durable;
} Write;

typedef LIST(Write) Writes;

static inline bool writes_have(Writes writes, const Write *write)
{
    EACH(item, writes) {
        if (item->id == write->id) {
            return true;
        }
    }
    return false;
}

/* docs/file-systems.md says what these mean. */
typedef struct {
    const char *text;
    bool minimal;
    bool has_cause; /* without one, the rest is empty */
    Writes lost, kept;
    const char *all_but_lost, *only_kept;
    uint32_t after_line; /* of the last promise before the crash, or 0 */
} Explanation;

/* A suspect is one too, which no fresh guest has confirmed yet. */
typedef struct {
    Property property;
    Consequence consequence;
    const char *state, *path, *expected, *found;
    Crash crash; /* that shows it */
    Signature signature;

    /* Of `durable` alone: the promise in words and, as far as known, where it was made. */
    const char *promise, *program, *call;
    uint32_t line;
    bool unsynced; /* there was none */

    /* Of a branch: what went before its crash. */
    const char *timing;  /* of the timers, or of the drive, in words; or NULL */
    const char *failure; /* which command failed, or NULL */
    Texts earlier_cuts;  /* for each, the writes that it left */

    /* Once a fresh guest has examined the crash. */
    const char *message;
    Logs logs;
    const char *fresh_state; /* if that showed another state; or NULL */
    const char *calls;       /* the workload's, whose order the state does not keep; or NULL */
    const Explanation *explanation; /* or NULL */
} Finding;

typedef LIST(Finding) Findings;

/* One signature that a workload has shown. */
typedef struct {
    Signature signature;
    const char *message;
    bool known;        /* a waiver has it as a known bug */
    const char *path;  /* that is damaged, or NULL. Not stored, like the next */
    uint32_t promises; /* that had been made, or 0 */
} Lead;

typedef LIST(Lead) Leads;

/* Whether one of @leads, known or not as this is, covers @lead. */
bool leads_cover(Leads leads, const Lead *lead);

/* Adds a copy unless they do, in the place of those that it covers. */
void leads_add(Arena *arena, Leads *leads, Lead lead);

/* Returns the first of @findings that has @consequence, or NULL. */
Finding *findings_with(Findings findings, Consequence consequence);

/* "d/foo", or "." for the root. */
const char *finding_shown_path(const Finding *finding);

/* "size" for durable/size. */
const char *consequence_short_name(Consequence consequence);

/* "d/foo: size 65536, expected 0 (fsync d/foo returned, line 7)". */
const char *finding_message(Arena *arena, const Finding *finding);
