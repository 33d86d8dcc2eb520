/* SPDX-License-Identifier: GPL-2.0-or-later */
/* The operations that rearrange a file system, as each has them. None may change a file. */
#include "guest/agent/mount.h"
#include "guest/operations/operation.h"
#include "guest/recorder/commit.h"
#include "guest/recorder/requests.h"

#include <errno.h>
#include <fcntl.h>
#include <linux/magic.h>
#include <stdio.h>
#include <string.h>
#include <sys/ioctl.h>
#include <sys/param.h>
#include <sys/stat.h>
#include <sys/statfs.h>
#include <unistd.h>

#define PAGE 4096UL
#define SEGMENT_BLOCKS 512 /* of F2FS */
#define BTRFS_LEAST_SIZE (256UL << 20)
#define GC_ROUNDS 4
#define XFS_INODE_PERCENT 25

static uint64_t size_of_device(void)
{
    int fd = open(mount_current_options().device, O_RDONLY | O_CLOEXEC);
    uint64_t size = 0;

    ioctl(fd, BLKGETSIZE64, &size);
    operation_release(&fd);
    return size;
}

static bool resize_btrfs(int root, uint64_t whole)
{
    struct btrfs_ioctl_dev_info_args device = {.devid = 1};
    struct btrfs_ioctl_vol_args size = {0};

    if (ioctl(root, BTRFS_IOC_DEV_INFO, &device) != 0) {
        return false;
    }
    snprintf(size.name, sizeof size.name, "%lu",
             device.total_bytes < whole ? whole : MAX(whole / 4 * 3, BTRFS_LEAST_SIZE));
    return CALL(ioctl, root, BTRFS_IOC_RESIZE, TEXT(&size)) == 0;
}

/* ext4 and XFS can only grow while they are mounted, and F2FS only shrink. */
static bool resize(int root, const struct statfs *fs)
{
    uint64_t whole = size_of_device(), blocks = whole / (uint64_t)fs->f_bsize;

    switch (fs->f_type) {
    case EXT4_SUPER_MAGIC:
        return CALL(ioctl, root, EXT4_RESIZE, TEXT(&blocks)) == 0;
    case XFS_SUPER_MAGIC:
        return CALL(ioctl, root, XFS_GROW, TEXT(&((XfsGrowth){blocks, XFS_INODE_PERCENT}))) == 0;
    case F2FS_SUPER_MAGIC:
        blocks = fs->f_blocks / 16 * 15 / SEGMENT_BLOCKS * SEGMENT_BLOCKS;
        return CALL(ioctl, root, F2FS_IOC_RESIZE_FS, TEXT(&blocks)) == 0;
    default:
        return resize_btrfs(root, whole);
    }
}

/* As xfs_fsr does it. */
static bool swap_for_copy(int fd, int copy, const struct stat *stat)
{
    static char buffer[16 * PAGE];
    XfsSwap swap = {.target = fd,
                    copy,
                    .length = stat->st_size,
                    .mtime = {stat->st_mtim.tv_sec, (int32_t)stat->st_mtim.tv_nsec},
                    {stat->st_ctim.tv_sec, (int32_t)stat->st_ctim.tv_nsec}};

    for (off_t at = 0, size; at < stat->st_size; at += size) {
        if ((size = pread(fd, buffer, sizeof buffer, at)) <= 0 ||
            CALL(pwrite64, copy, TEXT(buffer), size, at) != size) {
            return false;
        }
    }
    return fsync(copy) == 0 && CALL(ioctl, fd, XFS_SWAP_EXTENTS, TEXT(&swap)) == 0;
}

static bool move_to_donor(int fd, const struct stat *stat, const struct statfs *fs)
{
    int donor = (int)CALL(open, TEXT(GUEST_MOUNT), O_TMPFILE | O_RDWR | O_CLOEXEC, 0600);
    Ext4Move move = {.donor = (uint32_t)donor,
                     .length = (uint64_t)((stat->st_size + fs->f_bsize - 1) / fs->f_bsize)};
    bool ok = donor >= 0 && (fs->f_type == XFS_SUPER_MAGIC
                                 ? swap_for_copy(fd, donor, stat)
                                 : CALL(fallocate, donor, 0, 0, stat->st_size) == 0 &&
                                       CALL(ioctl, fd, EXT4_MOVE_EXTENTS, TEXT(&move)) == 0);

    operation_release(&donor);
    return ok;
}

/* A file that the file system cannot move, such as an empty or an inline one, is left as it is. */
static bool defragment(int fd, const struct statfs *fs)
{
    struct btrfs_ioctl_defrag_range_args range = {.len = UINT64_MAX,
                                                  .flags = BTRFS_DEFRAG_RANGE_START_IO};
    struct stat stat;

    if (fstat(fd, &stat) != 0) {
        return false;
    }

    struct f2fs_defragment pages = {0, ((uint64_t)stat.st_size + PAGE - 1) / PAGE * PAGE};
    bool ok =
        fs->f_type == BTRFS_SUPER_MAGIC ? CALL(ioctl, fd, BTRFS_IOC_DEFRAG_RANGE, TEXT(&range)) == 0
        : fs->f_type == F2FS_SUPER_MAGIC ? CALL(ioctl, fd, F2FS_IOC_DEFRAGMENT, TEXT(&pages)) == 0
                                         : move_to_donor(fd, &stat, fs);

    return ok || errno == EINVAL || errno == EOPNOTSUPP || errno == ENODATA;
}

/* The second device moves from the second drive to the third, or back. */
static bool replace_device(int root)
{
    struct btrfs_ioctl_dev_info_args device = {.devid = 2};
    struct btrfs_ioctl_dev_replace_args replace = {BTRFS_IOCTL_DEV_REPLACE_CMD_START,
                                                   .start.srcdevid = device.devid};

    if (ioctl(root, BTRFS_IOC_DEV_INFO, &device) != 0) {
        return false;
    }
    snprintf((char *)replace.start.tgtdev_name, sizeof replace.start.tgtdev_name, GUEST_DRIVE "%d",
             strcmp((const char *)device.path, GUEST_DRIVE "3") ? 3 : 2);
    return CALL(ioctl, root, BTRFS_IOC_DEV_REPLACE, TEXT(&replace)) == 0;
}

/* F2FS cleans no segment that it still writes to. This fills one of data and one of nodes. */
static bool age(void)
{
    static const char path[] = GUEST_MOUNT "/" OP_CHURNED, zeroes[SEGMENT_BLOCKS * PAGE];
    int fd = (int)CALL(open, TEXT(path), O_CREAT | O_WRONLY | O_CLOEXEC, 0666);
    bool ok = fd >= 0 && CALL(pwrite64, fd, TEXT(zeroes), sizeof zeroes, 0) >= 0;

    for (unsigned i = 0; ok && i < SEGMENT_BLOCKS; i++) {
        ok = futimens(fd, (struct timespec[]){{0, UTIME_OMIT}, {i, 0}}) == 0 && fsync(fd) == 0;
    }
    operation_release(&fd);
    return ok && CALL(unlink, TEXT(path)) == 0;
}

static bool collect_garbage(int root)
{
    bool ok = true;

    for (unsigned i = 0; ok && i < GC_ROUNDS; i++) {
        ok = CALL(ioctl, root, F2FS_IOC_GARBAGE_COLLECT, TEXT(&(uint32_t){true})) == 0;
    }
    return ok || errno == EAGAIN || errno == ENODATA;
}

static bool maintain(OpKind kind, int fd, const struct statfs *fs)
{
    switch (kind) {
    case OP_DEFRAG:
        return defragment(fd, fs);
    case OP_RESIZE:
        return resize(fd, fs);
    case OP_BALANCE:
        return CALL(ioctl, fd, BTRFS_IOC_BALANCE_V2,
                    TEXT(&(struct btrfs_ioctl_balance_args){.flags = BTRFS_BALANCE_TYPE_MASK})) ==
               0;
    case OP_SCRUB:
        return CALL(ioctl, fd, BTRFS_IOC_SCRUB,
                    TEXT(&((struct btrfs_ioctl_scrub_args){1, .end = UINT64_MAX}))) == 0;
    case OP_REPLACE:
        return replace_device(fd);
    case OP_AGE:
        return age();
    case OP_GC:
        return collect_garbage(fd);
    case OP_FSTRIM:
        return CALL(ioctl, fd, FITRIM, TEXT(&((struct fstrim_range){.len = UINT64_MAX}))) == 0;
    default:
        return commit_now() &&
               (fs->f_type != EXT4_SUPER_MAGIC || commit_kind() != COMMITS_JOURNAL ||
                CALL(ioctl, fd, EXT4_CHECKPOINT, TEXT(&(uint32_t){0})) == 0);
    }
}

bool operation_perform_maintenance(const Operation *op)
{
    int fd = op->kind == OP_DEFRAG ? open(op->path, O_RDWR | OPEN_FLAGS)
                                   : open(GUEST_MOUNT, O_RDONLY | OPEN_FLAGS);
    struct statfs fs;
    bool ok = fd >= 0 && fstatfs(fd, &fs) == 0 && maintain((OpKind)op->kind, fd, &fs);

    operation_release(&fd);
    return ok;
}
