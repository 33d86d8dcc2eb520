/* SPDX-License-Identifier: GPL-2.0-or-later */
#include "guest/inspect/attributes.h"

#include <fcntl.h>
#include <linux/fs.h>
#include <sys/ioctl.h>
#include <sys/stat.h>
#include <unistd.h>

/* These have the same bits in statx as among the flags. */
#define STATX_FLAGS                                                                         \
    (STATX_ATTR_COMPRESSED | STATX_ATTR_IMMUTABLE | STATX_ATTR_APPEND | STATX_ATTR_NODUMP | \
     STATX_ATTR_ENCRYPTED | STATX_ATTR_VERITY)

WireAttributes attributes_of(int fd)
{
    struct fsxattr extended = {0};
    long flags = 0;

    /* A file system that has neither call has none of this. */
    ioctl(fd, FS_IOC_GETFLAGS, &flags);
    ioctl(fd, FS_IOC_FSGETXATTR, &extended);
    return (WireAttributes){true,
                            (uint32_t)flags,
                            extended.fsx_xflags,
                            extended.fsx_projid,
                            extended.fsx_extsize,
                            extended.fsx_cowextsize};
}

WireAttributes attributes_at(const char *path, mode_t mode, bool follow)
{
    int fd = S_ISREG(mode) || S_ISDIR(mode)
                 ? open(path, O_RDONLY | O_NONBLOCK | O_CLOEXEC | (follow ? 0 : O_NOFOLLOW))
                 : -1;
    struct statx stat = {0};

    if (fd < 0) {
        statx(AT_FDCWD, path, follow ? 0 : AT_SYMLINK_NOFOLLOW, STATX_TYPE, &stat);
        return (WireAttributes){.known = true,
                                .flags = (uint32_t)stat.stx_attributes & STATX_FLAGS};
    }
    WireAttributes attributes = attributes_of(fd);
    close(fd);
    return attributes;
}
