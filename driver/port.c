/* SPDX-License-Identifier: GPL-2.0-or-later */
/* The way to the host: the stream of events, the agent's marks and bells, and its window. */
#include "driver.h"

#include <linux/miscdevice.h>
#include <linux/mm.h>

#define HOST_SIG_SETMASK 2

const Completion *completion;

static char pending[1 << 16];
static size_t pending_size;
static struct page *halves[2];

static void send_events(const void *bytes, long size)
{
    host_check(HOST(HOST_WRITE, DEVICE_EVENTS, (long)bytes, size), size);
}

static void send_pending(void)
{
    send_events(pending, pending_size);
    pending_size = 0;
}

static void append(const void *bytes, size_t size)
{
    if (size > sizeof pending - pending_size) {
        send_pending();
    }
    if (size > sizeof pending) {
        send_events(bytes, size);
    } else {
        memcpy(pending + pending_size, bytes, size);
        pending_size += size;
    }
}

void event_emit(Event event, const void *data)
{
    append(&event, sizeof event);
    append(data, event.data);
}

/* With the timer's signal blocked, no time passes for the kernel while it waits. */
static void ring(char byte)
{
    unsigned long all = ~0UL, before;

    send_pending();
    HOST(HOST_SIGPROCMASK, HOST_SIG_SETMASK, (long)&all, (long)&before, sizeof all);
    host_check(HOST(HOST_WRITE, DEVICE_BELL, (long)&byte, 1), 1);
    host_check(HOST(HOST_READ, DEVICE_BELL, (long)&byte, 1), 1);
    HOST(HOST_SIGPROCMASK, HOST_SIG_SETMASK, (long)&before, 0, sizeof before);
    watch_resume();
}

static long port_ioctl(struct file *file, unsigned request, unsigned long byte)
{
    unsigned long flags;

    if (request < PORT_MARK || request > PORT_RING) {
        return -ENOTTY;
    }
    local_irq_save(flags);
    if (request == PORT_RING) {
        ring(byte);
    } else if (request == PORT_STALL) {
        stall_changed();
    } else {
        fault_note_mark(byte);
        event_emit((Event){EVENT_SERIAL, .code = (uint8_t)byte}, "");
    }
    local_irq_restore(flags);
    return request == PORT_STEP ? clock_step() : 0;
}

static int port_mmap(struct file *file, struct vm_area_struct *area)
{
    int error = area->vm_end - area->vm_start == 2 * WINDOW_HALF ? 0 : -EINVAL;

    for (int i = 0; !error && i < 2; i++) {
        error = remap_pfn_range(area, area->vm_start + i * WINDOW_HALF, page_to_pfn(halves[i]),
                                WINDOW_HALF, area->vm_page_prot);
    }
    return error;
}

static const struct file_operations operations = {
    .read = places_read, .unlocked_ioctl = port_ioctl, .mmap = port_mmap};
static struct miscdevice port = {MISC_DYNAMIC_MINOR, NATIVE_PORT_NAME, &operations};

static int __init port_init(void)
{
    WindowPlace place;

    completion = host_map(DEVICE_HOLD, 0);
    watch_init();
    for (int i = 0; i < 2; i++) {
        halves[i] = alloc_pages(GFP_KERNEL | __GFP_ZERO, get_order(WINDOW_HALF));
        if (!halves[i]) {
            return -ENOMEM;
        }
        place.offsets[i] = __pa(page_address(halves[i]));
    }
    stall = page_address(halves[0]) + STALL_OFFSET;
    host_check(HOST(HOST_WRITE, DEVICE_BELL, (long)&place, sizeof place), sizeof place);
    return misc_register(&port);
}
fs_initcall(port_init);
