/* SPDX-License-Identifier: GPL-2.0-or-later */
#include "guest/recorder/recorder.h"

#include "guest/agent/channel.h"
#include "guest/commands/helpers.h"
#include "guest/inspect/fs-dump.h"
#include "guest/operations/operations.h"
#include "guest/recorder/acks.h"
#include "guest/recorder/async.h"
#include "guest/recorder/calls.h"
#include "guest/recorder/files.h"
#include "guest/recorder/flushed.h"
#include "guest/recorder/live.h"
#include "guest/recorder/mappings.h"
#include "guest/recorder/stacked.h"
#include "guest/recorder/steps.h"
#include "guest/recorder/syncs.h"
#include "guest/recorder/timers.h"
#include "guest/schedule/holds.h"
#include "guest/schedule/schedule.h"

#include <errno.h>
#include <signal.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/ptrace.h>
#include <sys/syscall.h>
#include <sys/user.h>
#include <sys/wait.h>
#include <unistd.h>

#define OPTIONS                                                                               \
    (PTRACE_O_TRACESECCOMP | PTRACE_O_TRACEFORK | PTRACE_O_TRACEVFORK | PTRACE_O_TRACECLONE | \
     PTRACE_O_TRACEEXEC | PTRACE_O_TRACESYSGOOD)

static uint32_t last_line;
static uint64_t turns;
static bool recording;

static void forget_tracee(Tracee *tracee)
{
    calls_leave(tracee, RESULT_KILLED);
    if (tracee->pid == tracee->group) {
        aio_forget(tracee->group);
        uring_forget(tracee->group);
    }
    tracee_forget(tracee);
}

/* A program may have put a file of its own in the descriptor's place. */
static bool reports_a_line(const Tracee *tracee)
{
    struct stat stat;

    return tracee->args[0] == LINE_FD &&
           !live_stat(tracee_fd_path(tracee, LINE_FD).text, true, &stat);
}

static void on_line_report(Tracee *tracee)
{
    char text[LINE_REPORT_SIZE + 1] = "";

    if (tracee->args[2] == LINE_REPORT_SIZE &&
        tracee_read(tracee, tracee->args[1], text, LINE_REPORT_SIZE) && text[0] == '~') {
        last_line = (uint32_t)(strtol(text + 1, NULL, 10) - LINE_BASE);
        tracee->is_shell = true;
        if (recording) {
            step_at_line(tracee, last_line);
        }
    }
}

/* The call that the tracee is about to make is not made, and returns @result. */
static void answer(const Tracee *tracee, struct user_regs_struct *regs, long result)
{
    regs->orig_rax = -1ULL;
    regs->rax = (unsigned long long)result;
    ptrace(PTRACE_SETREGS, tracee->pid, 0, regs);
}

static bool on_async_call(Tracee *tracee, struct user_regs_struct *regs)
{
    long number = (long)regs->orig_rax;
    AsyncCall fate = aio_enter(tracee, number);

    fate = fate == ASYNC_NOT_MINE ? uring_enter(tracee, number) : fate;
    tracee->async_call = fate == ASYNC_FOLLOWED ? number : 0;
    if (fate == ASYNC_REFUSED) {
        answer(tracee, regs, -EINVAL);
    }
    return fate != ASYNC_NOT_MINE;
}

static void on_return(Tracee *tracee, int64_t result)
{
    aio_leave(tracee, tracee->async_call, result);
    uring_leave(tracee, tracee->async_call, result);
    tracee->async_call = 0;
    if (tracee->call && (tracee->call->kind == CALL_REMOUNT || tracee->call->kind == CALL_STACK)) {
        stacked_look(tracee->pid);
    }
    calls_leave(tracee, result);
}

static void on_call(Tracee *tracee, struct user_regs_struct *regs)
{
    const uint64_t args[] = {regs->rdi, regs->rsi, regs->rdx, regs->r10, regs->r8, regs->r9};

    memcpy(tracee->args, args, sizeof args);
    if (regs->orig_rax == SYS_write && (!recording || reports_a_line(tracee))) {
        on_line_report(tracee);
    } else if (regs->orig_rax == SYS_ioctl && (int)args[0] == -1 && args[1] >= HELPER_HOLD) {
        answer(tracee, regs, holds_helper(tracee));
    } else if (regs->orig_rax == SYS_ioctl && (int)args[0] == -1) {
        syncs_helper(tracee);
    } else if (!acks_take(tracee, (long)regs->orig_rax) && !on_async_call(tracee, regs)) {
        tracee->waiting = regs->orig_rax == SYS_ioctl && stacked_is_request((uint32_t)args[1])
                              ? &syscall_stacking
                              : syscall_find((long)regs->orig_rax);
        tracee->turn = ++turns;
    }
}

static void resume(const Tracee *tracee, int signal)
{
    schedule_pause(false);
    ptrace(tracee->call || tracee->async_call ? PTRACE_SYSCALL : PTRACE_CONT, tracee->pid, 0,
           signal);
}

static void admit_waiting(void)
{
    for (uint64_t turn = 0;;) {
        Tracee *next = NULL;

        for (Tracee *tracee = tracees; tracee < tracees + tracee_count; tracee++) {
            next = tracee->waiting && tracee->turn > turn && (!next || tracee->turn < next->turn)
                       ? tracee
                       : next;
        }
        if (!next) {
            return;
        }
        turn = next->turn;
        bool matters = calls_prepare(next, next->waiting);
        if (next->waiting && (matters ? !next->is_futile : next->is_helper)) {
            schedule_note(next->waiting->name);
        }
        if (matters && claim_must_wait(next->claim)) {
            calls_abandon(next);
            continue;
        }
        if (matters) {
            calls_enter(next);
        }
        next->waiting = NULL;
        resume(next, 0);
    }
}

static void on_stop(pid_t pid, int status)
{
    Tracee *tracee = tracee_find(pid, last_line);
    int event = status >> 16, signal = 0;
    struct user_regs_struct regs;

    if (!WIFSTOPPED(status)) {
        holds_note_exit(pid, status);
        forget_tracee(tracee);
        return;
    }
    if (!tracee->attached) {
        tracee->attached = true;
        ptrace(PTRACE_SETOPTIONS, pid, 0, OPTIONS);
    } else if (event == PTRACE_EVENT_SECCOMP || WSTOPSIG(status) == (SIGTRAP | 0x80)) {
        if (ptrace(PTRACE_GETREGS, pid, 0, &regs) != 0) {
            return; /* it was killed */
        }
        if (event) {
            on_call(tracee, &regs);
        } else {
            on_return(tracee, (int64_t)regs.rax);
        }
    } else if (event == PTRACE_EVENT_EXEC) {
        tracee->is_shell = tracee->is_helper = false;
        tracee->program[0] = '\0';
    } else if (!event) {
        signal = WSTOPSIG(status);
    }
    if (!tracee->waiting) {
        resume(tracee, signal);
    }
}

static void on_wait(pid_t pid, int status)
{
    schedule_pause(holds_is_stopped(pid));
    aio_poll();
    uring_poll();
    flushed_poll();
    on_stop(pid, status);
    admit_waiting();
    schedule_pause(false);
}

static void become_tracee(void)
{
    if (ptrace(PTRACE_TRACEME, 0, 0, 0) != 0 || raise(SIGSTOP) != 0 ||
        !syscall_filter_install(recording)) {
        fputs("the kernel needs CONFIG_SECCOMP_FILTER\n", stderr);
        _exit(126);
    }
}

/* A process that is still there has been killed with its group, or is about to be. */
static void tell_of_limits(Outcome *outcome)
{
    for (Tracee *tracee = tracees; tracee < tracees + tracee_count; tracee++) {
        outcome->cut_short |= tracee->pid == tracee->group;
    }
    if (outcome->cut_short) {
        step_remark("what a process would have done that was still running when the workload "
                    "returned, and was killed; 'wait' waits for it");
    }
    if (outcome->status && *steps_refusal()) {
        outcome_append(outcome, steps_refusal(), strlen(steps_refusal()));
    }
}

static void run(Child *child, bool record, Outcome *outcome)
{
    if (!child->argv[0][0]) {
        operations_run(child->argv[1], record, outcome);
        return;
    }
    recording = record;
    last_line = 0;
    child->before_exec = become_tracee;
    child->on_wait = on_wait;
    child_run(child, outcome);
    holds_end();
    outcome->line = last_line;
    if (record) {
        tell_of_limits(outcome);
    }
    while (tracee_count) {
        if (kill(tracees[0].pid, SIGKILL) == 0) {
            waitpid(tracees[0].pid, NULL, __WALL);
        }
        forget_tracee(&tracees[0]);
    }
    aio_forget(0);
    uring_forget(0);
}

void recorder_run_setup(Child *child, Outcome *outcome)
{
    run(child, false, outcome);
}

void recorder_run_workload(Child *child, Outcome *outcome)
{
    if (live_begin()) {
        dump_in_flux = claims_in_flux;
        files_report_tree();
        mark(MARK_START);
        steps_restart();
        acks_begin();
        stacked_look(getpid());
        run(child, true, outcome);
        timers_finish();
        mark(MARK_UNMOUNT);
        files_audit();
    } else {
        outcome_fail(outcome, "cannot look at the mount");
    }
    files_forget_all();
    mappings_forget();
    flushed_forget();
    timers_plan("");
    live_end();
}
