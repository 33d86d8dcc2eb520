#include "guest/initramfs/steps.h"

#include "guest/initramfs/changes.h"
#include "guest/initramfs/channel.h"
#include "guest/initramfs/fs-dump.h"
#include "guest/initramfs/helpers.h"
#include "guest/initramfs/live.h"

#include <stdio.h>
#include <string.h>
#include <unistd.h>

/* The shell opens a redirection before it reports the line that has it. */
static bool redirects(const Tracee *tracee)
{
    return tracee->is_shell && tracee->call && tracee->call->kind == CALL_OPEN;
}

static void report_step(ReplyType type, const Tracee *tracee, const char *name)
{
    WireStep step = {(uint32_t)tracee->pid, redirects(tracee) ? 0 : tracee->line};

    reply(type, &step, sizeof step, name, strlen(name));
}

static void begin_step(const Tracee *tracee, const char *name)
{
    report_step(REPLY_STEP, tracee, name);
    mark(MARK_STEP);
}

void step_at_line(Tracee *tracee, uint32_t line)
{
    tracee->line = line;
    report_step(REPLY_LINE, tracee, "");
    mark(MARK_LINE);
}

void step_enter(Tracee *tracee, long number)
{
    if ((tracee->call = syscall_find(number)) && change_begin(tracee)) {
        begin_step(tracee, tracee->call->name);

    } else {
        tracee->call = NULL;
    }
}

void step_leave(Tracee *tracee, int64_t result)
{
    if (tracee->call) {
        change_end(tracee, result);
        report_step(REPLY_STEP_END, tracee, "");
        tracee->call = NULL;
    }
}

static void report_subject(const Tracee *tracee, WireSubject subject, const char *path)
{
    subject.pid = (uint64_t)tracee->pid;

    reply(REPLY_SUBJECT, &subject, sizeof subject, path, strlen(path));
}

static void report_synced_fd(const Tracee *tracee, int fd)
{
    char path[TRACEE_PATH_SIZE], real[PATH_MAX] = "";
    const size_t root = strlen(GUEST_MOUNT);
    struct stat stat;

    tracee_fd_path(tracee, fd, path);
    if (live_stat(path, true, &stat) && readlink(path, real, sizeof real - 1) >= (ssize_t)root) {
        live_report_file(path, &stat);
        report_subject(tracee,
                       (WireSubject){.inode = inode_key(&stat),
                                     .start = tracee->args[3],
                                     .end = tracee->args[4]},
                       real[root] ? real + root : "/");
    }
}

static void report_claimed_path(const Tracee *tracee, const char *relative)
{
    char path[TRACEE_PATH_SIZE];
    struct stat stat;

    snprintf(path, sizeof path, GUEST_MOUNT "%s", relative);
    if (live_stat(path, false, &stat)) {
        live_report_file(path, &stat);
    }
    report_subject(tracee, (WireSubject){0}, relative);
}

void step_helper(const Tracee *tracee)
{
    uint64_t argument = tracee->args[2];
    char text[PATH_MAX];

    if (tracee->args[1] == HELPER_BEGIN) {
        report_step(REPLY_PERSIST, tracee, "");
        live_report_mappings();
    } else if (tracee->args[1] == HELPER_FD) {
        report_synced_fd(tracee, (int)argument);
    } else if (tracee->args[1] == HELPER_TREE) {
        live_report_tree(true);
        report_subject(tracee, (WireSubject){0}, "");
    } else if (tracee->args[1] == HELPER_PATH && tracee_read_string(tracee, argument, text)) {
        report_claimed_path(tracee, text);
    } else if (tracee->args[1] == HELPER_CHECKPOINT && tracee_read_string(tracee, argument, text)) {
        report_step(REPLY_CHECKPOINT, tracee, text);
        mark(MARK_CHECKPOINT);
        if (live_has_mappings()) {
            begin_step(tracee, "mmap");
            live_report_mappings();
            report_step(REPLY_STEP_END, tracee, "");
        }
    }
}
