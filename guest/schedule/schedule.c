/* SPDX-License-Identifier: GPL-2.0-or-later */
#include "guest/schedule/schedule.h"

#include "guest/agent/channel.h"
#include "guest/recorder/steps.h"
#include "guest/schedule/symbols.h"

#include <fcntl.h>
#include <pthread.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

#define MAX_WORDS 5
#define MAX_TEXT 256

/*
 * If nothing else can run at so many looks during one call, that is waiting for the task that is
 * held. They need not come in a row, since the tick that wakes the watchdog wakes others too.
 */
#define QUIET_LOOKS 8
#define LOOK_MICROSECONDS 4000

/* A call may also wait in a busy loop. Under emulation a sound one takes much longer. */
#define MAX_NATIVE_LOOKS 16
#define MAX_EMULATED_LOOKS 250

static struct {
    volatile Stall *stall; /* NULL unless one has begun */
    char what[MAX_TEXT], where[2 * MAX_TEXT], others[MAX_TEXT];
    const char *last; /* of the others */
    uint32_t line;
    _Atomic unsigned looks, quiet; /* during the latest of those */
    bool was_released, was_awaited;
    pthread_t watchdog;
} race;

/* The threads are those that run the workload's calls, and the watchdog. */
static bool change_state(StallState from, StallState to)
{
    bool changed = __sync_bool_compare_and_swap(&race.stall->state, from, to);

    if (changed) {
        channel_stall_changed();
    }
    return changed;
}

/* "0.00 0.00 0.00 2/57 301". A task that QEMU holds counts as running, and so does the reader. */
static bool others_can_run(void)
{
    char text[64] = "";
    int fd = open("/proc/loadavg", O_RDONLY | O_CLOEXEC);
    char *slash = read(fd, text, sizeof text - 1) > 0 ? strchr(text, '/') : NULL;
    const char *running = slash ? memrchr(text, ' ', (size_t)(slash - text)) : NULL;

    close(fd);
    return running && strtol(running, NULL, 10) > 2 - channel_is_native();
}

static bool is_awaited(void)
{
    return ++race.looks >= (channel_is_native() ? MAX_NATIVE_LOOKS : MAX_EMULATED_LOOKS) ||
           (!others_can_run() && ++race.quiet >= QUIET_LOOKS);
}

static void *watch(void *unused)
{
    volatile Stall *stall = race.stall;

    while (stall->state == STALL_ARMED || stall->state == STALL_HELD) {
        usleep(LOOK_MICROSECONDS);
        stall->pulse++;
        race.was_awaited =
            stall->state == STALL_HELD && is_awaited() && change_state(STALL_HELD, STALL_OFF);
    }
    return unused;
}

static const char *find(const char *name, Range *code)
{
    static char problem[2 * MAX_TEXT];

    *code = symbols_find(name);
    snprintf(problem, sizeof problem,
             "the kernel has no function '%.200s'; if it is inlined, name one that it calls", name);
    return code->end ? NULL : problem;
}

static const char *parse(char *text, Stall *stall)
{
    char *words[MAX_WORDS + 1], *end = NULL;
    Range function, caller = {0, UINT64_MAX};
    size_t count = 0;

    while (count <= MAX_WORDS && (words[count] = strsep(&text, " "))) {
        count++;
    }

    bool has_caller = count >= 4 && strcmp(words[2], "in") == 0;
    size_t named = has_caller ? 4 : 2;
    unsigned long calls = count > named ? strtoul(words[named], &end, 10) : 1;
    bool after = strcmp(words[0], "after") == 0;

    if (count < 2 || count > named + 1 || (end && *end) || !calls || calls > INT32_MAX ||
        (!after && strcmp(words[0], "before") != 0)) {
        return "this is no place; write: " OP_PLACE_USAGE;
    }

    const char *problem = find(words[1], &function);

    problem = problem || !has_caller ? problem : find(words[3], &caller);
    *stall = (Stall){function.start, caller.start + 1, caller.end, (uint32_t)calls, .after = after};
    snprintf(race.where, sizeof race.where, "%s %s%s%s%s()%s%s%s", words[0], end ? "call " : "",
             end ? words[named] : "", end ? " of " : "", words[1], has_caller ? " in " : "",
             has_caller ? words[3] : "", has_caller ? "()" : "");
    return problem;
}

const char *schedule_begin(const char *place, const char *what, uint32_t line)
{
    volatile Stall *stall = channel_stall();
    Stall wanted = {0};
    char text[2 * MAX_TEXT];

    snprintf(text, sizeof text, "%s", place);

    const char *problem = race.stall ? "another task may still be held; 'release' comes first"
                          : !*place  ? NULL
                          : !stall   ? "the test does not say 'hold before' or 'hold after'"
                                     : parse(text, &wanted);

    if (problem) {
        return problem;
    }
    if (!stall) {
        reply(REPLY_PLACES, NULL, 0, NULL, 0);
        return NULL;
    }
    snprintf(race.what, sizeof race.what, "%s", what);
    race.stall = stall;
    race.line = line;
    race.was_released = race.was_awaited = false;
    *race.others = '\0';
    race.last = "";
    race.looks = race.quiet = 0;
    wanted.paused = true;
    *stall = wanted;
    change_state(STALL_OFF, STALL_ARMED);
    if (*place && pthread_create(&race.watchdog, NULL, watch, NULL) != 0) {
        die("cannot start a thread");
    }
    return NULL;
}

void schedule_pause(bool paused)
{
    if (race.stall) {
        race.stall->paused = paused;
    }
}

bool schedule_is_armed(void)
{
    return race.stall && race.stall->state == STALL_ARMED;
}

void schedule_disarm(void)
{
    if (race.stall) {
        change_state(STALL_ARMED, STALL_OFF);
    }
}

void schedule_note(const char *what)
{
    size_t size = strlen(race.others);

    race.looks = race.quiet = 0;
    if (race.stall && race.stall->state == STALL_HELD && strcmp(what, race.last) != 0) {
        race.last = what;
        snprintf(race.others + size, sizeof race.others - size, "%s%s", size ? " and " : "", what);
    }
}

static void report_places(void)
{
    static char text[1 << 20];

    reply(REPLY_PLACES, NULL, 0, text, channel_read_places(text, sizeof text));
}

static void report_race(void)
{
    char text[6 * MAX_TEXT];
    const char *others = *race.others       ? race.others
                         : race.was_awaited ? "another task"
                                            : "nothing else";

    reply(REPLY_RACE, NULL, 0, text,
          (size_t)snprintf(text, sizeof text, "%s held %s, while %s ran%s", race.what, race.where,
                           others, race.was_awaited ? " and came to wait" : ""));
}

void schedule_release(void)
{
    schedule_disarm();
    race.was_released |= race.stall && change_state(STALL_HELD, STALL_OFF);
}

void schedule_end(void)
{
    if (!race.stall) {
        return;
    }
    schedule_release();
    if (!race.stall->function) {
        report_places();
    } else if (pthread_join(race.watchdog, NULL) == 0 && (race.was_released || race.was_awaited)) {
        report_race();
    } else {
        step_remark("the race of line %u, since %s %s", race.line,
                    race.stall->state == STALL_REFUSED ? "the kernel could not switch tasks"
                                                       : "no task came to the place",
                    race.where);
    }
    race.stall->function = 0;
    race.stall = NULL;
}
