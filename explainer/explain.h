/* SPDX-License-Identifier: GPL-2.0-or-later */
/* Explains findings, each by a few named writes. docs/file-systems.md says how. */
#pragma once

#include "classifier/classify.h"
#include "tester/examine.h"

/* Adds the explanations of @findings to @examined, which has the references. */
bool explain_findings(Arena *arena, const Examiner *examiner, const Evidence *evidence,
                      Findings findings, Examined *examined, GError **error);

/* Gives each of @findings that @examined explains its explanation. */
void explain_attach(Findings findings, const Examined *examined);
