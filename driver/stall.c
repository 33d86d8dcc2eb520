/* SPDX-License-Identifier: GPL-2.0-or-later */
/*
 * Holds a task where the Stall says, from the hook that the compiler puts first in each function.
 * It sleeps only where a kernel with preemption could have switched to another task.
 */
#include "driver.h"

#include <linux/sched.h>
#include <linux/wait.h>

#define MAX_HOOKS (1 << 16)
#define MAX_DETOURS 64

Stall *stall;

static DECLARE_WAIT_QUEUE_HEAD(held);
static uint8_t *taken_out[MAX_HOOKS];
static unsigned taken_out_count, generation;

/* A return that leads to us first. */
static struct {
    unsigned long *slot, address;
    unsigned generation;
} detours[MAX_DETOURS];

void stall_on_entry(uint8_t *resume, unsigned long *slot);
void stall_on_return(unsigned long *slot);
void stall_detour(void);

/* Ten registers keep the stack aligned. */
#define SAVE                                                                                   \
    "push %rax; push %rdi; push %rsi; push %rdx; push %rcx; push %r8; push %r9; push %r10; " \
    "push %r11; push %rbx\n"
#define RESTORE                                                                                  \
    "pop %rbx; pop %r11; pop %r10; pop %r9; pop %r8; pop %rcx; pop %rdx; pop %rsi; pop %rdi; " \
    "pop %rax\n"

asm(".pushsection .text\n"
    ".globl __fentry__, stall_detour\n"
    "__fentry__:\n" SAVE "mov 80(%rsp), %rdi; lea 88(%rsp), %rsi; call stall_on_entry\n" RESTORE
    "ret\n"
    "stall_detour: sub $16, %rsp\n" SAVE "lea 88(%rsp), %rdi; call stall_on_return\n" RESTORE
    "add $8, %rsp; ret\n"
    ".popsection");

static unsigned depth(void)
{
    return preempt_count() + irqs_disabled();
}

static void stay(void)
{
    stall->state = depth() ? STALL_REFUSED : STALL_HELD;
    for (uint32_t pulse = stall->pulse; stall->state == STALL_HELD; pulse = stall->pulse) {
        if (!wait_event_timeout(held, stall->state != STALL_HELD, HZ) && stall->pulse == pulse) {
            stall->state = STALL_REFUSED;
        }
    }
}

static void lay_detour(unsigned long *slot)
{
    for (unsigned i = 0; i < MAX_DETOURS; i++) {
        if (!detours[i].slot) {
            detours[i] = (typeof(*detours)){slot, *slot, generation};
            *slot = (unsigned long)stall_detour;
            return;
        }
    }
}

void stall_on_return(unsigned long *slot)
{
    unsigned i = 0;

    while (detours[i].slot != slot) {
        i++;
    }
    *slot = detours[i].address;
    detours[i].slot = NULL;
    if (detours[i].generation == generation && stall->state == STALL_ARMED) {
        stay();
    }
}

static void on_call(unsigned long function, unsigned long *slot)
{
    if (!stall->function) {
        places_note(function, *slot, depth());
    } else if (*slot >= stall->caller_from && *slot < stall->caller_to && stall->calls &&
               !--stall->calls) {
        stall->after ? lay_detour(slot) : stay();
    }
}

/* Where it is not wanted, each call takes itself out. */
void stall_on_entry(uint8_t *resume, unsigned long *slot)
{
    uint8_t *function = resume - CALL_SIZE;

    if (!stall || !in_task()) {
        return;
    }
    if (stall->state == STALL_ARMED &&
        (!stall->function || stall->function == (unsigned long)function)) {
        if (!stall->paused) {
            on_call((unsigned long)function, slot);
        }
    } else if (taken_out_count < MAX_HOOKS && hook_take_out(function)) {
        taken_out[taken_out_count++] = function;
    }
}

void stall_changed(void)
{
    uint8_t *wanted = (uint8_t *)stall->function;

    generation++;
    for (unsigned i = taken_out_count; stall->state == STALL_ARMED && i--;) {
        if (!wanted || taken_out[i] == wanted) {
            *taken_out[i] = OPCODE_CALL;
            taken_out[i] = taken_out[--taken_out_count];
        }
    }
    wake_up(&held);
}
