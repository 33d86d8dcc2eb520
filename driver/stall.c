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
static bool is_staying, preempts;

/* A return that leads to us first. */
static struct {
    unsigned long *slot, address;
    unsigned generation;
} detours[MAX_DETOURS];

void stall_on_entry(uint8_t *resume, unsigned long *slot);
void stall_on_return(unsigned long *slot);
void stall_detour(void);

/* Ten registers keep the stack aligned. */
#define SAVE                                                                                 \
    "push %rax; push %rdi; push %rsi; push %rdx; push %rcx; push %r8; push %r9; push %r10; " \
    "push %r11; push %rbx\n"
#define RESTORE                                                                                \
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

static void take_out(uint8_t *hook)
{
    unsigned long flags;

    local_irq_save(flags);
    if (taken_out_count < MAX_HOOKS && hook_take_out(hook)) {
        taken_out[taken_out_count++] = hook;
    }
    local_irq_restore(flags);
}

/* @wanted is NULL for all. */
static void put_back(const uint8_t *wanted)
{
    for (unsigned i = taken_out_count; i--;) {
        if (!wanted || taken_out[i] == wanted) {
            *taken_out[i] = OPCODE_CALL;
            taken_out[i] = taken_out[--taken_out_count];
        }
    }
}

/* A task may wait for the held one in a loop that only preemption gets it out of. */
static void check_pulse(struct timer_list *timer)
{
    static uint32_t pulse;

    if ((preempts = is_staying && stall->pulse == pulse)) {
        put_back(NULL);
    } else if (is_staying) {
        mod_timer(timer, jiffies + HZ / 10);
    }
    pulse = stall->pulse;
}

static DEFINE_TIMER(pulse_timer, check_pulse);

static void stay(void)
{
    stall->state = depth() ? STALL_REFUSED : STALL_HELD;
    if ((is_staying = stall->state == STALL_HELD)) {
        mod_timer(&pulse_timer, jiffies + HZ / 10);
    }
    for (uint32_t pulse = stall->pulse; stall->state == STALL_HELD; pulse = stall->pulse) {
        if (!wait_event_timeout(held, stall->state != STALL_HELD, HZ) && stall->pulse == pulse) {
            stall->state = STALL_REFUSED;
        }
    }
    is_staying = preempts = false;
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
    } else if (!preempts) {
        take_out(function);
    } else if (!depth()) {
        cond_resched();
    }
}

void stall_changed(void)
{
    generation++;
    if (stall->state == STALL_ARMED) {
        put_back((uint8_t *)stall->function);
    }
    wake_up(&held);
}
