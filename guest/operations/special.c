/* SPDX-License-Identifier: GPL-2.0-or-later */
/* The operations for which the shell has no tool: features of files, and atomic updates. */
#include "guest/agent/key.h"
#include "guest/operations/operation.h"
#include "guest/recorder/requests.h"

#include <errno.h>
#include <fcntl.h>
#include <linux/fsverity.h>
#include <linux/posix_acl.h>
#include <linux/posix_acl_xattr.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/ioctl.h>
#include <sys/stat.h>
#include <sys/uio.h>
#include <unistd.h>

#define PAGE 4096UL

/* From the last, so that the first are those for which the inode has no room. */
static bool add_links(const Operation *op)
{
    char parent[PATH_MAX], path[PATH_MAX + OP_ENTRY_WIDTH + 1];
    bool ok = true;

    operation_split(op->path, parent);
    for (uint64_t i = op->length; ok && i; i--) {
        snprintf(path, sizeof path, "%s/%0*lu", parent, OP_ENTRY_WIDTH, i);
        ok = CALL(link, TEXT(op->path), TEXT(path)) == 0 || errno == EEXIST;
    }
    return ok;
}

static bool set_acl(int fd, uint32_t user)
{
    const struct {
        struct posix_acl_xattr_header header;
        struct posix_acl_xattr_entry entries[5];
    } acl = {{POSIX_ACL_XATTR_VERSION},
             {{ACL_USER_OBJ, 7, 0},
              {ACL_USER, 6, user},
              {ACL_GROUP_OBJ, 5, 0},
              {ACL_MASK, 7, 0},
              {ACL_OTHER, 5, 0}}};
    struct stat stat;

    return CALL(fsetxattr, fd, TEXT("system.posix_acl_access"), TEXT(&acl), sizeof acl) == 0 &&
           fstat(fd, &stat) == 0 &&
           (!S_ISDIR(stat.st_mode) ||
            CALL(fsetxattr, fd, TEXT("system.posix_acl_default"), TEXT(&acl), sizeof acl) == 0);
}

static bool set_project(int fd, uint32_t project)
{
    struct fsxattr attributes;

    if (ioctl(fd, FS_IOC_FSGETXATTR, &attributes) != 0) {
        return false;
    }
    attributes.fsx_projid = project;
    return CALL(ioctl, fd, FS_IOC_FSSETXATTR, TEXT(&attributes)) == 0;
}

static bool encrypt(int fd)
{
    struct fscrypt_policy_v2 policy = {FSCRYPT_POLICY_V2, FSCRYPT_MODE_AES_256_XTS,
                                       .filenames_encryption_mode = FSCRYPT_MODE_AES_256_CTS};

    return key_add(fd, policy.master_key_identifier) &&
           CALL(ioctl, fd, FS_IOC_SET_ENCRYPTION_POLICY, TEXT(&policy)) == 0;
}

static bool update_atomically(const Operation *op, int fd, const char *bytes)
{
    uint64_t half = op->length / 2;

    if (op->kind == OP_ATOMIC_WRITE) {
        return CALL(pwritev2, fd, TEXT(&((struct iovec){(void *)bytes, op->length})), 1, op->offset,
                    0, RWF_ATOMIC) >= 0;
    }
    if (CALL(ioctl, fd, F2FS_IOC_START_ATOMIC_WRITE) != 0) {
        return false;
    }
    if (CALL(pwrite64, fd, TEXT(bytes), half, op->offset) >= 0 &&
        CALL(pwrite64, fd, TEXT(bytes), op->length - half, op->offset + half) >= 0) {
        return CALL(ioctl, fd, F2FS_IOC_COMMIT_ATOMIC_WRITE) == 0;
    }

    int error = errno;

    CALL(ioctl, fd, F2FS_IOC_ABORT_ATOMIC_WRITE);
    errno = error;
    return false;
}

static bool write_atomically(const Operation *op, int fd)
{
    char *bytes = aligned_alloc(PAGE, (op->length + PAGE) & ~(PAGE - 1));
    bool ok = bytes && update_atomically(op, fd, memset(bytes, (int)op->mode, op->length));

    free(bytes);
    return ok;
}

static bool exchange_range(const Operation *op, int from)
{
    int to = open(op->other, O_RDWR | OPEN_FLAGS);
    XfsCommit commit = {0};
    bool ok = to >= 0 && (op->kind != OP_COMMIT_RANGE || ioctl(to, XFS_START_COMMIT, &commit) == 0);

    commit.exchange = (XfsExchange){from,       0,          op->offset,
                                    op->offset, op->length, op->length ? 0 : XFS_EXCHANGE_TO_END};
    ok = ok && CALL(ioctl, to, op->kind == OP_COMMIT_RANGE ? XFS_COMMIT : XFS_EXCHANGE,
                    TEXT(&commit)) == 0;
    operation_release(&to);
    return ok;
}

static bool perform_on(const Operation *op, int fd)
{
    switch (op->kind) {
    case OP_ACL:
        return set_acl(fd, (uint32_t)op->offset);
    case OP_PROJECT:
        return set_project(fd, (uint32_t)op->offset);
    case OP_ENCRYPT:
        return encrypt(fd);
    case OP_CASEFOLD:
        return operation_add_flags(fd, FS_CASEFOLD_FL);
    case OP_VERITY:
        return CALL(ioctl, fd, FS_IOC_ENABLE_VERITY,
                    TEXT(&((struct fsverity_enable_arg){1, FS_VERITY_HASH_ALG_SHA256,
                                                        .block_size = PAGE}))) == 0;
    case OP_ATOMIC_UPDATE:
    case OP_ATOMIC_WRITE:
        return write_atomically(op, fd);
    default:
        return exchange_range(op, fd);
    }
}

bool operation_perform_special(const Operation *op)
{
    if (op->kind >= OP_FIRST_MAINTENANCE) {
        return operation_perform_maintenance(op);
    }
    if (op->kind == OP_WHITEOUT) {
        return CALL(renameat2, AT_FDCWD, TEXT(op->path), AT_FDCWD, TEXT(op->other),
                    RENAME_WHITEOUT) == 0;
    }
    if (op->kind == OP_LINKS) {
        return add_links(op);
    }

    int fd = open(op->path, (op->kind >= OP_ATOMIC_UPDATE ? O_RDWR : O_RDONLY) | OPEN_FLAGS |
                                (op->kind == OP_ATOMIC_WRITE ? O_DIRECT : 0));
    bool ok = fd >= 0 && perform_on(op, fd);

    operation_release(&fd);
    return ok;
}
