/* SPDX-License-Identifier: GPL-2.0-or-later */
/*
 * What the host and the guest's agent say to each other.
 *
 * Messages lie in a shared memory window: a header, the request, then the reply. Each side rings
 * the other with a byte on the second serial port. Both messages are runs of records. A request is
 * a list of actions; the agent performs them in order and holds no policy of its own.
 */
#pragma once

#include "protocol/operations.h"

#include <assert.h>
#include <stdint.h>

#define WIRE_WINDOW_SIZE (8U << 20)
#define WIRE_REQUEST_OFFSET 4096U
#define WIRE_REPLY_OFFSET (4U << 20)
#define WIRE_REQUEST_SIZE (WIRE_REPLY_OFFSET - WIRE_REQUEST_OFFSET)
#define WIRE_REPLY_SIZE (WIRE_WINDOW_SIZE - WIRE_REPLY_OFFSET)
#define WIRE_ALIGN(size) (((uint64_t)(size) + 7U) & ~(uint64_t)7U)

/* File content travels in aligned pieces of at most this size. Pieces of zeroes are left out. */
#define WIRE_CHUNK 65536U

/* Drives count from 1. The kernel's command line says how many there are. */
#define GUEST_DRIVES "powercut_drives"
#define GUEST_STALLS "powercut_stalls" /* and whether QEMU can hold a task */
#define GUEST_MEDIUM "powercut_medium" /* and the last one's MediumKind and size, with a comma */
#define GUEST_FLASH "/dev/mtd1"
#define GUEST_FLASH_NUMBER 1
#define GUEST_PMEM "/dev/pmem0"
#define GUEST_DRIVE "/dev/nvme0n"
#define GUEST_DEVICE GUEST_DRIVE "1"
#define GUEST_PARTITION GUEST_DEVICE "p1"
#define GUEST_MOUNT "/mnt"
#define GUEST_MODULE_LIST "/etc/modules"
#define GUEST_SCRIPT "/test.sh"
#define GUEST_DRIVER "/test"
#define GUEST_DRIVER_LINE GUEST_DRIVER ": line " /* the shell begins its messages so */

/* The host's file tree with scratch space on top. In either root, the guest's own is at GUEST_OWN.
 */
#define GUEST_HOST_ROOT "/host"
#define GUEST_HOST_TAG "root"
#define GUEST_OWN "/powercut"

/* What a workload writes here has been acknowledged. A check finds as much of it as came before. */
#define GUEST_ACKS "/acks"
#define WIRE_MAX_ACKS (2U << 20)

/* Is in the environment of a workload with ACTION_FALLIBLE. */
#define GUEST_FALLIBLE "POWERCUT_FALLIBLE"
/* What is synced after a recovery, unless the test says. driver.sh knows this name too. */
#define GUEST_RESUMED_FILE "resumed.powercut"
/* Where an xfstest's runner keeps its files. */
#define GUEST_XFSTEST "/xfstest"

/* The shell reports each line that it runs on this descriptor: a tilde, then base + line. */
#define LINE_FD 1023
#define LINE_BASE 1000000
#define LINE_REPORT_SIZE 8

/* Bytes on the second serial port. Those that are not bells become part of the trace. */
enum {
    BELL_DONE = '!',   /* host: a request is ready, or the reply was taken. Guest: it is complete */
    BELL_FULL = '+',   /* guest: take this much of the reply, there is more */
    BELL_PARKED = 'p', /* guest, in its boot: see WireHeader */
    MARK_MOUNT = 'm',
    MARK_START = '0',
    MARK_UNMOUNT = 'u',
    MARK_CHECKPOINT = 'c',
    MARK_SYNC = 'y', /* a program's own sync call has returned */
    MARK_STEP = 's',
    MARK_LINE = 'l', /* tells the line of the commands that follow, and is not kept */
};

typedef struct {
    uint32_t request_size;
    uint32_t reply_size; /* grows record by record, so it is valid after a hang too */
    uint32_t taken_over; /* the answer to ACTION_OFFERED */
    uint32_t parked; /* while set, a guest that has booted leaves its drives alone, to be saved */
    uint32_t cycles; /* of the time stamp counter in a microsecond, where the guest's clock skips */
} WireHeader;

typedef struct {
    uint32_t type;
    uint32_t size; /* of what follows, before padding */
} WireRecord;

/* The record types of a request. Each is a WireAction and NUL-terminated arguments. */
typedef enum {
    ACTION_FORGET, /* OFFSET LENGTH: of its partition, or 0. Drops all that is cached of the disk */
    ACTION_CLOCK,  /* SECONDS */
    ACTION_PUT,    /* PATH TEXT */
    ACTION_MARK,   /* BYTE */
    ACTION_RUN,    /* ARGV... */
    ACTION_SETUP,  /* ARGV...: run, and report the last line reached */
    ACTION_WORKLOAD,    /* ARGV...: run between marks 0 and u, and report every change */
    ACTION_MOUNT,       /* DEVICE TYPE OPTIONS */
    ACTION_SERVE,       /* ARGV...: run a command that mounts and may leave a server running */
    ACTION_REMOUNT,     /* make a read-only mount writeable */
    ACTION_UNMOUNT,     /* also waits for the server */
    ACTION_SYNC,        /* of the mount */
    ACTION_DUMP,        /* fs-dump, then dir-dump; given an argument, without inode numbers */
    ACTION_WRITECHECK,  /* create, write, sync and remove a file in each directory */
    ACTION_EMPTY,       /* remove everything */
    ACTION_FILL,        /* leave STALE_MARKER in the free space */
    ACTION_TERMINAL,    /* PATH: a shell on the console, which reads that file first */
    ACTION_HOST_ROOT,   /* make GUEST_HOST_ROOT anew, with empty scratch space */
    ACTION_GET,         /* PATH: send that file as records REPLY_DATA */
    ACTION_DRIVES_FREE, /* fails if a file system or a volume still holds a drive */
    ACTION_TIMERS,      /* TEXT: the two numbers of each WireFiring of the next workload */
    ACTION_WAIT,        /* SECONDS */
    ACTION_COUNT
} ActionType;

enum {
    ACTION_IN_MOUNT = 1, /* runs in the mount's root; skipped unless mounted */
    ACTION_VITAL = 2,    /* if it fails, the rest is skipped */
    ACTION_IN_HOST = 4,  /* a command has GUEST_HOST_ROOT as its root */
    ACTION_FALLIBLE = 8, /* a workload whose drive may fail: only a sync that can say so promises */
    ACTION_OFFERED = 16, /* once it has begun, BELL_FULL lets the host do it in the guest's place */
    ACTION_TERSE = 32,   /* a command that prints more than this counts as one that does not end */
    ACTION_IF_MOUNTED = 64, /* skipped unless an action of its request has run in the mount */
};

/* e2fsck complains for ever of some disks. */
#define TERSE_OUTPUT (256U << 10)

typedef struct {
    uint32_t flags;
    uint32_t timeout_ms;
} WireAction;

/* What the kernel's timers are to do once a call has ended, in this order. */
enum {
    FIRE_HOLD = 1,  /* from now on the file of that call is not written back */
    FIRE_ALONE = 2, /* or no other is */
    FIRE_COMMIT_FIRST = 4,
    FIRE_WRITE_BACK = 8,
    FIRE_COMMIT = 16,
};

typedef struct {
    uint32_t step; /* counts the marks s from 1; or FIRE_AT_END */
    uint32_t events;
} WireFiring;

#define FIRE_AT_END UINT32_MAX
#define WIRE_MAX_FIRINGS 40

/* What a checkpoint is called that follows msync or a write with O_SYNC. */
#define SYNCED_RANGE "the synced write to"

/* What a program's own call promises, if not the same as "fsync", "fdatasync" or "sync". */
#define SYNCED_BYTES "bytes" /* those that it wrote, and nothing else of the file */
#define SYNCED_NAMES "names" /* those that it changed: the file system is mounted so */
#define SYNCED_NAMES_BY_ATTRIBUTE "names by attribute" /* their directory asks for it */

/* The record types of a reply. */
typedef enum {
    REPLY_BEGIN,      /* WireEnd, of which only the index counts */
    REPLY_END,        /* WireEnd, output */
    REPLY_KERNEL_LOG, /* uint64_t taint, text */
    REPLY_WALK,       /* a walk of the whole tree begins */
    REPLY_WALKED,     /* and ends */
    REPLY_INODE,      /* WireInode, path (during a walk). The next four describe it further */
    REPLY_XATTR,      /* name, NUL, value */
    REPLY_TARGET,     /* link target */
    REPLY_CONTENT,    /* content follows */
    REPLY_DATA,       /* uint64_t offset, bytes */
    REPLY_PROBLEM,    /* path, NUL, text */
    REPLY_STEP,       /* WireStep, the name of the system call, NUL, the program */
    REPLY_STEP_END,   /* WireStep */
    REPLY_NAME,       /* WireName, name */
    REPLY_DIRTY,      /* WireDirty, the bytes of a write */
    REPLY_PERSIST,    /* WireStep: a sync call or a claim is about to be made */
    REPLY_SUBJECT,    /* WireSubject, path (empty: the whole tree) */
    REPLY_CHECKPOINT, /* WireStep, the command's name */
    REPLY_LINE,       /* WireStep: a line begins, which is also that of the steps that had none */
    REPLY_SYNCED, /* WireStep, then what it promises, the call, its flag and the program, with NULs
                     between */
    REPLY_SEEN,   /* WireDirty, what the file now holds there; with no bytes, zeroes */
    REPLY_AUDIT,  /* the workload has ended, and the next walk should bring no news */
    REPLY_ACK, /* WireStep, what it has written to GUEST_ACKS: a checkpoint that promises nothing */
    REPLY_BLIND,   /* WireStep: after an error the file system no longer shows what this step did */
    REPLY_REMARK,  /* text: something that is not judged */
    REPLY_OPAQUE,  /* path: a directory in which the kernel changes things that we cannot follow */
    REPLY_ATOMIC,  /* WireDirty, whose cause is an AtomicPhase */
    REPLY_PASSING, /* WireDirty: a call that overlapped has left a size from start to end. Of a
                      directory: it may have changed the link count, whatever the next look says */
    REPLY_RACE,    /* text: a task was held, and what ran meanwhile */
    REPLY_PLACES,  /* text: where one could have been, as protocol/device.h says */
} ReplyType;

/* Begins the text of a problem that a sound file system can have too. */
#define BEYOND_LIMIT "is beyond a limit: "

enum { STATUS_TIMEOUT = 1000 };

typedef struct {
    uint32_t index;
    uint32_t status; /* 0, an exit status, 128 + a signal, or STATUS_TIMEOUT */
    uint32_t microseconds;
    uint32_t line;
} WireEnd;

typedef struct {
    int64_t seconds;
    int64_t nanoseconds;
} WireTime;

typedef struct {
    uint32_t known;         /* they were looked at, which takes opening the file */
    uint32_t flags, xflags; /* of FS_IOC_GETFLAGS and of FS_IOC_FSGETXATTR */
    uint32_t project, extsize, cowextsize;
} WireAttributes;

/* The flags that a user sets. The others tell how the file system happens to store an inode. */
#define ATTRIBUTE_FLAGS 0x6293ccffU

typedef struct {
    uint64_t inode;
    uint64_t parent; /* during a walk */
    uint64_t size, blocks, nlink, rdev;
    WireTime atime, mtime, ctime;
    uint32_t mode, uid, gid;
    uint16_t created; /* the call may have made this inode, so its number may be a reused one */
    uint16_t in_flux;
    WireAttributes attributes;
} WireInode;

/* What calls are changing that have not returned, and will report once they have. */
enum {
    FLUX_SIZE = 1,
    FLUX_ATTRIBUTES = 2,
    FLUX_NUMBER = 4, /* one is removing the inode that has this number, or had it */
};

typedef struct {
    uint32_t pid;
    uint32_t line;
} WireStep;

/* One of the things that this process's next checkpoint is about. */
typedef struct {
    uint64_t pid;
    uint64_t inode;      /* 0 if only the path counts */
    uint64_t start, end; /* the bytes that were synced; all if the end is 0 */
} WireSubject;

typedef struct {
    uint64_t directory;
    uint64_t inode; /* 0: the name is gone */
} WireName;

typedef struct {
    uint64_t inode;
    uint64_t start, end; /* bytes whose content may have changed */
    uint64_t reserved;   /* bytes up to here were allocated on request */
    uint32_t cause, leaves;
    uint64_t direct; /* a write with O_DIRECT */
} WireDirty;

enum { DIRTY_OTHERWISE, DIRTY_BY_WRITE, DIRTY_BY_TRUNCATION };

/* A file's changes between the first and another of these reach the disk all, or not at all. */
typedef enum {
    ATOMIC_BEGUN,
    ATOMIC_COMMITTED,
    ATOMIC_ABORTED, /* not at all */
    ATOMIC_FAILED,  /* nothing is known */
} AtomicPhase;

/* What a change has left in its range. */
enum {
    LEAVES_UNKNOWN, /* anything, until it is seen */
    LEAVES_BYTES,   /* those in the record */
    LEAVES_ZEROES,
    LEAVES_SEEN, /* what the next records REPLY_SEEN show */
};

/* A longer write is reported as seen. Beyond the total, writes are read back once synced. */
#define WIRE_MAX_WRITE (2U << 20)
#define WIRE_MAX_WRITTEN (256U << 20)

/* So much is read, in all, to learn what mappings, ioctls and failed calls have left. */
#define WIRE_MAX_LOOKED (256U << 20)

/* Fills free space. No text has these bytes, and each sector begins with the first. */
#define STALE_MARKER "\xf5\xfd\xc1\xfe\xf7\xc0\xfb\xf9"
#define STALE_MARKER_SIZE 8U

static_assert(sizeof(WireRecord) == 8 && sizeof(WireEnd) == 16 && sizeof(WireInode) == 136,
              "records have no padding");
