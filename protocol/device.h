/* SPDX-License-Identifier: GPL-2.0-or-later */
/*
 * The files that the host shares with a guest's drive. That is the patched QEMU, whose patches have
 * the same layouts, or driver/ in a native kernel.
 */
#pragma once

#ifdef __KERNEL__
#include <linux/types.h>
#else
#include <stdint.h>
#endif

/* Its descriptors. QEMU has some more. */
enum {
    DEVICE_KERNEL = 3,
    DEVICE_INITRAMFS,
    DEVICE_DISK,
    DEVICE_WATCH, /* a generation, then a bit for each sector whose use is to be reported */
    DEVICE_HOLD,  /* a Completion */
    DEVICE_EVENTS,
    DEVICE_MEMORY, /* has the agent's window; of a native kernel it is all the memory */
    DEVICE_CONSOLE,
    DEVICE_BELL,
    DEVICE_CODE, /* a CodeMap */
    DEVICE_FD_END
};

#define DISK_SECTOR 512

/* Opcodes of the NVM command set. */
enum {
    NVME_FLUSH = 0x00,
    NVME_WRITE = 0x01,
    NVME_READ = 0x02,
    NVME_WRITE_ZEROES = 0x08,
    NVME_DEALLOCATE = 0x09, /* Dataset Management */
};

/* Those of the other media. From FLASH_PROGRAM on they take no time, and have no completion. */
enum {
    ZONE_APPEND = 0x7d,
    ZONE_RESET = 0x80,
    ZONE_FINISH,
    FLASH_PROGRAM = 0x90,
    FLASH_ERASE,
    PMEM_STORE = 0xa0,
    PMEM_STREAM,     /* a non-temporal store */
    PMEM_WRITE_BACK, /* clwb or clflushopt */
    PMEM_EVICT,      /* clflush */
    PMEM_FENCE,
};

/* What a guest's last drive is. Any others are plain NVMe. */
typedef enum { MEDIUM_NVME, MEDIUM_ZONED, MEDIUM_NAND, MEDIUM_NOR, MEDIUM_PMEM } MediumKind;

/*
 * In the disk's file, a zone's sector is zeroes until it is written. One that is written with
 * zeroes begins with this marker, and so does the last of a zone that is finished early.
 */
#define ZONE_SECTOR 4096U
#define ZONE_ZEROES "powercut: zeroes"

/* A page of NAND that ends in this fails its ECC. */
#define FLASH_NOISE "powercut: noise\n"
#define FLASH_NOISE_SIZE 16U
#define NAND_PAGE 2048U
#define NAND_SMALLEST (64U << 20) /* a chip has a power of two, of which the guest uses a part */
#define NOR_BUFFER 256U
#define NOR_CHIP (8U << 20)

#define CACHE_LINE 64U
/* Reading the second gives a line that a program has made durable, and the first only looks. */
enum { PMEM_PORT_LOOK = 0x520, PMEM_PORT_TAKE = 0x524, PMEM_PORT_END = 0x528 };

enum { EVENT_SUBMIT = 1, EVENT_COMPLETE = 2, EVENT_SERIAL = 3, EVENT_USE = 4 };
enum { EVENT_FUA = 1, EVENT_HASTY = 2 };

typedef struct {
    uint8_t type;
    uint8_t flags;
    uint16_t code; /* the opcode, the status, or the serial byte */
    uint8_t queue, device;
    uint16_t cid;
    uint64_t offset, length;
    uint64_t data; /* in the stream, how much follows; once read, where in the stream it is */
} Event;

/* Kinds of commands, as bits; and the words of --fail. */
typedef enum { FAIL_NONE, FAIL_WRITES, FAIL_FLUSHES, FAIL_ALL } Fail;

typedef struct {
    uint64_t kind, number; /* of the workload's commands of that kind, from 1, this one fails */
    uint64_t lasting;      /* and from then on, on its drive, all of these kinds */
} Fault;

enum {
    COMPLETE_AT_ONCE,
    COMPLETE_WHEN_IDLE, /* or at a flush, so all that is not waited for overlaps */
    COMPLETE_REORDERED, /* when it idles, one at a time: flushes first, the rest as seeded */
};

/* When and how the drive completes a command. */
typedef struct {
    uint64_t mode;
    uint64_t seed;
    Fault fault;
    uint64_t fault_from, fault_until; /* the marks between which that counts */
} Completion;

#define CODE_MAX_BLOCKS (1U << 19)

/* The blocks of kernel code that have ever run, and which have since the host cleared the flags. */
typedef struct {
    uint64_t count;
    struct {
        uint32_t address, size;
    } blocks[CODE_MAX_BLOCKS];
    uint8_t ran[CODE_MAX_BLOCKS];
} CodeMap;

typedef enum {
    STALL_OFF,
    STALL_ARMED,   /* the next task to come to the place is held */
    STALL_HELD,    /* until the agent sets another state */
    STALL_REFUSED, /* nothing else could run meanwhile */
} StallState;

/* Holds a task at a place in the kernel. The agent has it in its window, at STALL_OFFSET. */
typedef struct {
    uint64_t function;               /* or 0, with which a native kernel lists the places */
    uint64_t caller_from, caller_to; /* only a call that returns to here counts */
    uint32_t calls;                  /* which of those it is; counts down */
    uint32_t after;                  /* it is held when that returns, and not when it begins */
    uint32_t state;
    uint32_t paused; /* no call counts */
    uint32_t pulse;  /* the agent keeps changing it while a task is held, if it gets to run */
} Stall;

#define STALL_OFFSET 2048

/*
 * In a native kernel this device stands for the second serial port, and mapping it gives the
 * window. The argument of an ioctl is the byte to send. Reading it gives the places that it has
 * listed, one on each line: a function, its caller, how often, and the fewest spinlocks held.
 */
#define NATIVE_PORT_NAME "powercut"

enum {
    PORT_MARK = 0x7c01,
    PORT_STEP,  /* a mark that also moves the time of day on by a tick */
    PORT_STALL, /* the Stall has changed */
    PORT_RING,  /* the whole kernel then stands still until the host answers */
};

/* The window lies in DEVICE_MEMORY in two halves. The first bytes on DEVICE_BELL say where. */
#define WINDOW_HALF (4U << 20)

typedef struct {
    uint64_t offsets[2];
} WindowPlace;
