/* SPDX-License-Identifier: GPL-2.0-or-later */
#include "guest/agent/agent.h"

#include "guest/agent/channel.h"
#include "guest/agent/console.h"
#include "guest/agent/fill.h"
#include "guest/agent/host-root.h"
#include "guest/agent/mount.h"
#include "guest/inspect/fs-dump.h"
#include "guest/inspect/writecheck.h"
#include "guest/recorder/acks.h"
#include "guest/recorder/recorder.h"
#include "guest/recorder/timers.h"

#include <errno.h>
#include <fcntl.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/stat.h>
#include <time.h>
#include <unistd.h>

#define MAX_ARGUMENTS 256

static int kmsg_fd, taint_fd;
static bool has_mounted; /* in this request */

static void put_file(const char *path, const char *text, Outcome *outcome)
{
    int fd = open(path, O_WRONLY | O_CREAT | O_TRUNC | O_CLOEXEC, 0666);

    /* A test may acknowledge as any user. */
    if (fd < 0 || fchmod(fd, 0666) != 0 || write(fd, text, strlen(text)) != (ssize_t)strlen(text)) {
        outcome_fail(outcome, "cannot write %s", path);
    }
    if (fd >= 0) {
        close(fd);
    }
    if (strcmp(path, GUEST_ACKS) == 0) {
        acks_note_told();
    }
}

static void send_file(const char *path, Outcome *outcome)
{
    static char chunk[WIRE_CHUNK];
    int fd = open(path, O_RDONLY | O_CLOEXEC);
    ssize_t size = -1;

    for (uint64_t at = 0; fd >= 0 && (size = read(fd, chunk, sizeof chunk)) > 0;
         at += (uint64_t)size) {
        reply(REPLY_DATA, &at, sizeof at, chunk, (size_t)size);
    }
    if (size < 0) {
        outcome_fail(outcome, "cannot read %s", path);
    }
    if (fd >= 0) {
        close(fd);
    }
}

static void run_workload(const WireAction *action, Child *child, Outcome *outcome)
{
    if (action->flags & ACTION_FALLIBLE) {
        setenv(GUEST_FALLIBLE, "1", 1);
    }
    recorder_run_workload(child, outcome);
    unsetenv(GUEST_FALLIBLE);
}

static Child child_for(ActionType type, const WireAction *action, char **argv)
{
    return (Child){
        .argv = argv,
        .directory = action->flags & ACTION_IN_MOUNT ? GUEST_MOUNT : "/",
        .timeout_ms = action->timeout_ms,
        .is_terse = action->flags & ACTION_TERSE,
        .in_host = action->flags & ACTION_IN_HOST,
        .leaves_server = type == ACTION_SERVE,
    };
}

static long long number_of(const char *argument)
{
    return argument ? strtoll(argument, NULL, 10) : 0;
}

static void perform(ActionType type, const WireAction *action, char **argv, Child child,
                    Outcome *outcome)
{
    switch (type) {
    case ACTION_FORGET:
        mount_forget_disk(number_of(argv[0]), number_of(argv[1]), outcome);
        break;
    case ACTION_CLOCK:
        clock_settime(CLOCK_REALTIME, &(struct timespec){.tv_sec = number_of(argv[0])});
        break;
    case ACTION_WAIT:
        sleep((unsigned)number_of(argv[0]));
        break;
    case ACTION_PUT:
        put_file(argv[0], argv[1] ? argv[1] : "", outcome);
        break;
    case ACTION_MARK:
        mark(argv[0][0]);
        break;
    case ACTION_RUN:
    case ACTION_SERVE:
        child_run(&child, outcome);
        break;
    case ACTION_SETUP:
        recorder_run_setup(&child, outcome);
        break;
    case ACTION_WORKLOAD:
        run_workload(action, &child, outcome);
        break;
    case ACTION_MOUNT:
        mount_device(argv[0], argv[1], argv[2], outcome);
        break;
    case ACTION_REMOUNT:
        mount_make_writeable(outcome);
        break;
    case ACTION_UNMOUNT:
        mount_end(action->timeout_ms, outcome);
        break;
    case ACTION_SYNC:
        mount_sync(outcome);
        break;
    case ACTION_DUMP:
        fs_dump(GUEST_MOUNT, &(DumpOptions){.check_entries = !*argv[0]});
        break;
    case ACTION_WRITECHECK:
        writecheck_create(outcome);
        break;
    case ACTION_EMPTY:
        writecheck_empty(outcome);
        break;
    case ACTION_TERMINAL:
        console_run_shell(argv[0], child.in_host);
        break;
    case ACTION_FILL:
        fill_free_space(outcome);
        break;
    case ACTION_HOST_ROOT:
        host_root_renew(outcome);
        break;
    case ACTION_GET:
        send_file(argv[0], outcome);
        break;
    case ACTION_TIMERS:
        timers_plan(argv[0]);
        break;
    case ACTION_DRIVES_FREE:
        mount_check_drives_free(outcome);
        break;
    default:
        die("unknown action %d", type);
    }
}

/* Performs one record of a request. Returns false if the rest is to be skipped. */
static bool serve_action(uint32_t index, const WireRecord *record)
{
    static Outcome outcome;
    static char empty[1];
    const WireAction *action = (const WireAction *)(record + 1);
    char *argv[MAX_ARGUMENTS + 1] = {empty};
    char *text = (char *)(action + 1), *end = (char *)action + record->size;
    WireEnd result = {.index = index};
    uint64_t start = channel_microseconds();

    for (int i = 0; text < end && i < MAX_ARGUMENTS; text += strlen(text) + 1) {
        argv[i++] = text;
    }
    if (((action->flags & ACTION_IN_MOUNT) && !mount_is_active()) ||
        ((action->flags & ACTION_IF_MOUNTED) && !has_mounted)) {
        return true;
    }
    has_mounted |= (action->flags & ACTION_IN_MOUNT) != 0;
    outcome.status = outcome.line = 0;
    outcome.size = outcome.printed = 0;
    outcome.cut_short = false;
    reply(REPLY_BEGIN, &result, sizeof result, NULL, 0);
    if (!(action->flags & ACTION_OFFERED) || !channel_offer()) {
        perform(record->type, action, argv, child_for(record->type, action, argv), &outcome);
    }
    result.status = outcome.status;
    result.line = outcome.line;
    result.microseconds = (uint32_t)(channel_microseconds() - start);
    reply(REPLY_END, &result, sizeof result, outcome.text, outcome.size);
    return outcome.status == 0 || !(action->flags & ACTION_VITAL);
}

/* The kernel refines its clock a second after it has booted, whatever runs by then. */
static bool is_late_boot_message(const char *text)
{
    return strncmp(text, "tsc: ", 5) == 0 || strncmp(text, "clocksource: ", 13) == 0;
}

/* Sends what the kernel logged since the last call, without the records' prefixes. */
static void send_kernel_log(void)
{
    static Outcome log;
    char line[8192], number[32] = "";
    ssize_t size;

    log.size = 0;
    for (int i = 0; i < 100000; i++) {
        size = read(kmsg_fd, line, sizeof line);
        if (size < 0 && errno == EPIPE) {
            continue;
        }
        const char *text = size > 0 ? memchr(line, ';', (size_t)size) : NULL;
        const char *end = text ? memchr(text, '\n', (size_t)(line + size - text)) : NULL;
        if (!end) {
            break;
        }
        if (!is_late_boot_message(text + 1)) {
            outcome_append(&log, text + 1, (size_t)(end - text));
        }
    }
    uint64_t taint =
        pread(taint_fd, number, sizeof number - 1, 0) > 0 ? strtoull(number, NULL, 10) : 0;
    reply(REPLY_KERNEL_LOG, &taint, sizeof taint, log.text, log.size);
}

void agent_serve(void)
{
    kmsg_fd = open("/dev/kmsg", O_RDONLY | O_NONBLOCK | O_CLOEXEC);
    taint_fd = open("/proc/sys/kernel/tainted", O_RDONLY | O_CLOEXEC);
    if (kmsg_fd < 0 || taint_fd < 0) {
        die("the kernel needs CONFIG_PRINTK and CONFIG_PROC_SYSCTL");
    }
    lseek(kmsg_fd, 0, SEEK_END);
    for (;;) {
        size_t size;

        send_kernel_log();
        const char *shared = channel_next_request(&size);
        char *request = malloc(size + 1); /* exec cannot take arguments from device memory */
        if (!request) {
            die("out of memory");
        }
        memcpy(request, shared, size);
        has_mounted = false;
        uint32_t index = 0;
        for (const char *at = request; at < request + size; index++) {
            const WireRecord *record = (const WireRecord *)at;

            if (!serve_action(index, record)) {
                break;
            }
            at += sizeof *record + WIRE_ALIGN(record->size);
        }
        free(request);
    }
}
