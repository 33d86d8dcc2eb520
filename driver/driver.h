/* SPDX-License-Identifier: GPL-2.0-or-later */
/*
 * What qemu-patches/ adds to QEMU, for a native kernel: it is linked into that, and changes none of
 * its source. There is one CPU and no preemption, so only interrupts have to be kept out.
 */
#pragma once

#include "device.h"
#include "host.h"

#include <linux/blk-mq.h>
#include <linux/moduleparam.h>
#include <linux/version.h>

#undef MODULE_PARAM_PREFIX
#define MODULE_PARAM_PREFIX "powercut."

#if defined(CONFIG_SMP) || defined(CONFIG_PREEMPTION)
#error "a native kernel has one CPU and no preemption"
#endif

/* What the drive keeps of a request until it completes. */
typedef struct {
    struct list_head link;
    Event submitted;
    uint16_t status;
} Command;

/* port.c */
extern const Completion *completion;
void event_emit(Event event, const void *data);

/* drive.c */
extern unsigned drives, medium;
extern unsigned long region;
extern uint64_t drive_size;

/*
 * zones.c. zones_admit() makes a command that changes a zone into what is to be stored, and returns
 * 1; or 0 if it changes nothing, or an error. zones_decode() makes stored bytes into those read.
 */
#if defined(CONFIG_BLK_DEV_ZONED) && LINUX_VERSION_CODE < KERNEL_VERSION(6, 8, 0)
#define HAS_ZONES
int zones_admit(Event *event, char *data);
void zones_decode(char *data, size_t size);
int zones_report(struct gendisk *disk, sector_t sector, unsigned count, report_zones_cb visit,
                 void *data);
int zones_set_up(struct gendisk *disk);
#else
#define zones_admit(event, data) (-EIO)
#define zones_decode(data, size)
#define zones_report NULL
#define zones_set_up(disk) (-ENODEV)
#endif

/* clock.c */
int clock_step(void);

/* cover.c. A hook is a call that can be taken out, and put back by storing OPCODE_CALL. */
#define OPCODE_CALL 0xe8
#define CALL_SIZE 5
bool hook_is_at(const uint8_t *code, void *hook);
bool hook_take_out(uint8_t *code);

/* stall.c */
extern Stall *stall;
void stall_changed(void);

/* places.c. @depth counts what keeps the task from being preempted. */
void places_note(unsigned long function, unsigned long resume, unsigned depth);
ssize_t places_read(struct file *file, char __user *to, size_t size, loff_t *position);

/* hold.c */
bool hold_before_flush(unsigned device);
void hold_or_complete(Command *command);

/* fault.c. The first returns the status with which a command is to fail, or 0. */
uint16_t fault_of(const Event *submitted);
void fault_note_mark(uint8_t mark);

/* watch.c. watch_fill() copies to a page what has been read from @offset of the disk. */
void watch_init(void);
void watch_resume(void);
void watch_fill(struct bio_vec piece, const void *data, uint64_t offset);
void watch_use(uint64_t offset, uint64_t length); /* what the drive does depends on these bytes */
void watch_overwritten(uint64_t offset, uint64_t length);

/* kernel-config/native.sh has parts of the kernel call these. */
void __sanitizer_cov_trace_pc(void);
void __fentry__(void);
void __cyg_profile_func_enter(void *function, void *caller);
void __cyg_profile_func_exit(void *function, void *caller);
void *watch_memcpy(void *to, const void *from, size_t size);
void *watch_memset(void *to, int byte, size_t size);
void flush_tlb_around(struct vm_area_struct *area, unsigned long address);
char *unpadded_strncpy(char *to, const char *from, size_t size);
