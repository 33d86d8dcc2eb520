/* SPDX-License-Identifier: GPL-2.0-or-later */
/* The ioctls and flags that the build machine's headers may lack. */
#pragma once

#include <linux/btrfs.h>
#include <linux/f2fs.h>
#include <linux/fs.h>
#include <stdint.h>

#ifndef RWF_ATOMIC
#define RWF_ATOMIC 0x40
#endif

#define F2FS_START_ATOMIC_REPLACE _IO(F2FS_IOCTL_MAGIC, 25)

typedef struct {
    uint32_t reserved, donor;
    uint64_t start, donor_start, length, moved; /* in blocks */
} Ext4Move;

#define EXT4_EXTEND_GROUP _IOW('f', 7, unsigned long)
#define EXT4_MOVE_EXTENTS _IOWR('f', 15, Ext4Move)
#define EXT4_RESIZE _IOW('f', 16, uint64_t)
#define EXT4_CHECKPOINT _IOW('f', 43, uint32_t)

typedef struct {
    uint64_t blocks;
    uint32_t inode_percent;
} XfsGrowth;

typedef struct {
    int64_t version, target, other, offset, length;
    char padding[16];
    /* The target's struct xfs_bstat, of which only two times count. */
    char unused[56];
    struct {
        int64_t seconds;
        int32_t nanoseconds;
    } mtime, ctime;
    char rest[48];
} XfsSwap;

typedef struct {
    int32_t other;
    uint32_t padding;
    uint64_t other_offset, offset, length, flags;
} XfsExchange;

typedef struct {
    XfsExchange exchange;
    uint64_t freshness[6];
} XfsCommit;

enum { XFS_EXCHANGE_TO_END = 1, XFS_EXCHANGE_DRY_RUN = 4 };

#define XFS_SWAP_EXTENTS _IOWR('X', 109, XfsSwap)
#define XFS_GROW _IOW('X', 110, XfsGrowth)
#define XFS_EXCHANGE _IOW('X', 129, XfsExchange)
#define XFS_START_COMMIT _IOR('X', 130, XfsCommit)
#define XFS_COMMIT _IOW('X', 131, XfsCommit)
