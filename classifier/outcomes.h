/* The outcomes of a litmus test. */
#pragma once

#include "common/json.h"
#include "model/testcase.h"

/* Lists each that is allowed or was seen, with "outcome", "allowed", "seen" and "images"; or NULL.
 */
json_t *outcomes_list(const TestCase *test, const json_t *observations);
