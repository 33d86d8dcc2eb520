/* A campaign as JUnit XML: a suite for each target, and a case for each skeleton. */
#pragma once

#include "common/json.h"

/* A case fails if it has a group that is new. Its class names its kernel only if there are several.
 */
char *junit_of_campaign(const json_t *review, const json_t *skeletons);
