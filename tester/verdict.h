/* From how each step of an examination went to an observation. */
#pragma once

#include "model/profile.h"
#include "model/testcase.h"
#include "tester/observation.h"
#include "vm/request.h"

#define STEP_REPAIR "repair"
#define STEP_MOUNT "mount"
#define STEP_DUMP "dump"
#define STEP_OUTCOME "outcome"
#define STEP_CHECK "check"
#define STEP_WRITECHECK "writecheck"
#define STEP_UNMOUNT "unmount"
#define STEP_FSCK "fsck"
#define STEP_EMPTY "empty"

/*
 * Returns NULL if a step failed for a reason that is not the image's. @healthy tells whether the
 * guest can be used again.
 */
json_t *verdict_of(const Request *request, const Profile *profile, const TestCase *test,
                   json_t *tree, const json_t *problems, bool *healthy, GError **error);
