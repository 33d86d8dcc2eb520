/* SPDX-License-Identifier: GPL-2.0-or-later */
#include "guest/operations/operations.h"

#include "guest/agent/channel.h"
#include "guest/operations/race.h"
#include "guest/operations/recorded.h"

#include <errno.h>
#include <stdlib.h>
#include <string.h>
#include <sys/statfs.h>

static void parse(char *line, Operation *op)
{
    uint64_t *numbers[] = {&op->line, &op->kind,   &op->slot,  &op->flags,
                           &op->mode, &op->offset, &op->length};

    for (size_t i = 0; i < sizeof numbers / sizeof *numbers; i++) {
        *numbers[i] = strtoull(line, &line, 10);
    }
    line++;
    op->text = strsep(&line, " ");
    op->other_text = line;
    if (!line || op->slot >= OP_MAX_PATHS || op->kind >= OP_COUNT) {
        die("an operation makes no sense");
    }
    stpcpy(stpcpy(op->path, GUEST_MOUNT "/"), op->text);
    stpcpy(stpcpy(op->other, GUEST_MOUNT "/"), line);
}

/* Linux reports a failed write once, so a later sync would seem to promise what is already lost. */
static bool met_io_error(const Operation *op)
{
    return errno == EIO || (errno == ENODATA && op->kind != OP_REMOVEXATTR);
}

/* Where not even a file can be made, each workload would pass. */
static bool met_false_lack_of_room(const Operation *op)
{
    struct statfs fs;

    return errno == ENOSPC && (op->kind == OP_OPEN || op->kind == OP_MKDIR) &&
           statfs(GUEST_MOUNT, &fs) == 0 && fs.f_bavail > fs.f_blocks / 4 * 3 &&
           (fs.f_ffree || !fs.f_files);
}

typedef struct {
    Outcome *outcome;
    bool may_fail;
    int descriptors[OP_MAX_PATHS];
} Run;

/* @op has failed with errno. */
static void note_failure(const Run *run, const Operation *op)
{
    if (!run->outcome->status &&
        (!run->may_fail || met_io_error(op) || met_false_lack_of_room(op))) {
        run->outcome->line = (uint32_t)op->line;
        outcome_fail(run->outcome, "%s", op->text);
    }
}

static void end_race(Run *run)
{
    const Operation *failed = race_end(run->descriptors);

    if (failed) {
        note_failure(run, failed);
    }
}

static void perform(Run *run, const Operation *op)
{
    race_note(op);
    recorded_line((uint32_t)op->line);
    errno = 0;
    if (!operation_perform(op, run->descriptors)) {
        note_failure(run, op);
    }
}

static void begin_race(Run *run, const Operation *hold, const Operation *op)
{
    const char *problem = race_begin(hold, op, run->descriptors);

    if (problem && !run->may_fail) {
        run->outcome->line = (uint32_t)hold->line;
        run->outcome->status = 1;
        outcome_append(run->outcome, problem, strlen(problem));
    } else if (problem) {
        perform(run, op);
    }
}

void operations_run(char *list, bool record, Outcome *outcome)
{
    static Operation op, before;
    Run run = {.outcome = outcome};

    recorded_start(record);
    memset(run.descriptors, -1, sizeof run.descriptors);
    op.kind = OP_COUNT;
    for (char *line; list && *(line = strsep(&list, "\n")) && !outcome->status;) {
        before.kind = op.kind;
        before.line = op.line;
        before.other_text = op.other_text;
        parse(line, &op);
        run.may_fail |= op.kind == OP_MAYFAIL;
        if (op.kind == OP_HOLD || op.kind == OP_RELEASE) {
            end_race(&run);
        } else if (before.kind == OP_HOLD && record) {
            begin_race(&run, &before, &op);
        } else {
            perform(&run, &op);
        }
    }
    end_race(&run);
    for (size_t i = 0; i < OP_MAX_PATHS; i++) {
        operation_release(&run.descriptors[i]);
    }
}
