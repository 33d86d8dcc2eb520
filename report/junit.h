/* A campaign as JUnit XML: a suite for each target, and a case for each skeleton. */
#pragma once

#include "common/json.h"

/* A case fails if it has a group that is new. */
char *junit_of_campaign(const json_t *review, const json_t *skeletons);
