/* SPDX-License-Identifier: GPL-2.0-or-later */
#include "guest/operations/race.h"

#include "guest/agent/channel.h"
#include "guest/operations/recorded.h"
#include "guest/recorder/steps.h"
#include "guest/schedule/schedule.h"

#include <errno.h>
#include <fcntl.h>
#include <pthread.h>
#include <string.h>
#include <unistd.h>

#define OPERATION_NAME(kind, name, ...) name,
static const char *const names[] = {OPERATIONS(OPERATION_NAME)};

static struct {
    bool has_begun, has_thread, succeeded;
    pthread_t thread;
    Operation op;
    int descriptors[OP_MAX_PATHS]; /* its own, which the first thread cannot close */
    int error;
} race;

static void *perform(void *descriptors)
{
    recorded_line((uint32_t)race.op.line);
    errno = 0;
    race.succeeded = operation_perform(&race.op, descriptors);
    race.error = errno;
    schedule_disarm();
    return NULL;
}

static bool replaces_descriptor(const Operation *op)
{
    return op->kind <= OP_CLOSE || op->kind == OP_DWRITE || op->kind == OP_TMPFILE;
}

static void start_thread(int *descriptor)
{
    memset(race.descriptors, -1, sizeof race.descriptors);
    race.descriptors[race.op.slot] = fcntl(*descriptor, F_DUPFD_CLOEXEC, 0);
    if (replaces_descriptor(&race.op)) {
        operation_release(descriptor);
    }
    race.has_thread = true;
    if (pthread_create(&race.thread, NULL, perform, race.descriptors) != 0) {
        die("cannot start a thread");
    }
    while (schedule_is_armed()) {
        usleep(SCHEDULE_POLL_MICROSECONDS);
    }
}

const char *race_begin(const Operation *hold, const Operation *op, int *descriptors)
{
    const char *problem = schedule_begin(hold->other_text, names[op->kind], (uint32_t)hold->line);

    if (problem) {
        step_remark("the race of line %lu, since %s", hold->line, problem);
        return problem;
    }
    race.op = *op;
    race.has_begun = true;
    if (*hold->other_text) {
        start_thread(&descriptors[op->slot]);
    } else {
        perform(descriptors);
    }
    return NULL;
}

bool race_is_on(void)
{
    return race.has_thread;
}

void race_note(const Operation *op)
{
    if (op->kind != OP_CLOSE && op->kind != OP_OPENDIR && op->kind != OP_CHECKPOINT) {
        schedule_note(names[op->kind]);
    }
}

const Operation *race_end(int *descriptors)
{
    int *own = &race.descriptors[race.op.slot], *shared = &descriptors[race.op.slot];

    if (!race.has_begun) {
        return NULL;
    }
    schedule_release();
    if (race.has_thread) {
        pthread_join(race.thread, NULL);
        if (replaces_descriptor(&race.op) && *shared < 0) {
            *shared = *own;
        } else {
            operation_release(own);
        }
    }
    schedule_end();
    race.has_begun = race.has_thread = false;
    errno = race.error;
    return race.succeeded ? NULL : &race.op;
}
