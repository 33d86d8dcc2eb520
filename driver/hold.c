/* SPDX-License-Identifier: GPL-2.0-or-later */
/*
 * Completes commands: at once, or when the kernel has nothing else to do. Whatever it submits
 * without waiting is then in flight together, as on a slow drive.
 */
#include "driver.h"

#include <linux/cpu.h>
#include <linux/hardirq.h>
#include <linux/jhash.h>
#include <linux/timer.h>

static LIST_HEAD(held);

static void complete_command(Command *command)
{
    const Event *event = &command->submitted;

    list_del_init(&command->link);
    event_emit(
        (Event){EVENT_COMPLETE, .code = command->status, event->queue, event->device, event->cid},
        "");
    blk_mq_end_request(blk_mq_rq_from_pdu(command), !command->status            ? BLK_STS_OK
                                                    : event->code == NVME_FLUSH ? BLK_STS_IOERR
                                                                                : BLK_STS_MEDIUM);
}

static uint64_t rank(const Command *command)
{
    const Event *event = &command->submitted;

    return event->code == NVME_FLUSH
               ? 0
               : 1ULL + jhash_2words(event->offset / DISK_SECTOR, event->code, completion->seed);
}

static void complete_next(void)
{
    Command *first = list_first_entry(&held, Command, link), *command;

    if (completion->mode == COMPLETE_REORDERED) {
        list_for_each_entry(command, &held, link)
        {
            first = rank(command) < rank(first) ? command : first;
        }
    }
    complete_command(first);
}

static void complete_held(void)
{
    while (!list_empty(&held)) {
        complete_next();
    }
}

static void on_staying_busy(struct timer_list *unused)
{
    unsigned long flags;

    local_irq_save(flags);
    complete_held();
    local_irq_restore(flags);
}

static DEFINE_TIMER(patience, on_staying_busy);

void hold_or_complete(Command *command)
{
    if (completion->mode == COMPLETE_AT_ONCE) {
        INIT_LIST_HEAD(&command->link);
        complete_command(command);
        return;
    }
    if (list_empty(&held)) {
        mod_timer(&patience, jiffies + HZ);
    }
    list_add_tail(&command->link, &held);
}

/* Returns true if it has completed a write that the kernel had not waited for. */
bool hold_before_flush(unsigned device)
{
    const Command *command;

    list_for_each_entry(command, &held, link)
    {
        const Event *event = &command->submitted;

        if (completion->mode == COMPLETE_WHEN_IDLE && event->device == device &&
            event->code != NVME_READ && event->code != NVME_FLUSH) {
            complete_held();
            return true;
        }
    }
    return false;
}

/* The idle task calls this hook, which UML leaves empty. It acts as the drive's interrupt. */
void arch_cpu_idle_enter(void)
{
    while (!list_empty(&held) && !need_resched()) {
        irq_enter();
        if (completion->mode == COMPLETE_REORDERED) {
            complete_next();
        } else {
            complete_held();
        }
        irq_exit();
    }
}
