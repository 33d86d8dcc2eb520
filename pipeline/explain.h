/* Explains findings, each by a few named writes. docs/explanations.md says how. */
#pragma once

#include "pipeline/plan.h"
#include "tester/examine.h"

/* Adds the "explanations" of @findings to @examined. */
bool explain_findings(const Job *job, const Examiner *examiner, const Opened *opened,
                      const json_t *findings, json_t *examined, GError **error);

/* Gives each of @findings that @examined explains its "explanation". */
void explain_attach(json_t *findings, const json_t *examined);
