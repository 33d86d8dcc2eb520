# XFS with its defaults, at the smallest size that mkfs.xfs makes.
type = xfs
size = 300M
block_size = 4096
modules = xfs
config = CONFIG_XFS_FS

version = mkfs.xfs -V
mkfs = mkfs.xfs -q -f {options} {device}

# By default it makes 145 threads and a cache to suit the memory, which takes longer than the check.
fsck = xfs_repair -n -P -o bhash=1024,phase2_threads=1 {device}
fsck_reason = ^(?!Phase|\s+- |No modify).+
kernel_complaint = ^XFS .*([Cc]orrupt|CRC error|Internal error|Unmount and run xfs_repair)
plugin = xfs

# A large attribute takes several transactions. One that a crash has interrupted stays on the disk,
# hidden (fs/xfs/libxfs/xfs_da_format.h).
half_set_xattr = ^attribute entry .* is INCOMPLETE

# By default a failed write of metadata is repeated for ever, so a freeze would wait for a dead drive
# (Documentation/admin-guide/xfs.rst, "Error handling").
before_errors = sh -c 'for limit in /sys/fs/xfs/*/error/metadata/default/max_retries /sys/fs/xfs/*/error/metadata/EIO/max_retries; do echo 5 >$limit; done'

mkfs_variants = -b size=1024 | -m rmapbt=1 | -i size=1024 | -n size=8192 | -i nrext64=1
mount_variants = wsync | logbsize=256k | allocsize=4k | lazytime | discard | dirsync
recovery_variants = ro

features = hardlinks, symlinks, permissions, owners, xattrs, fallocate, punch_hole, zero_range, direct_io, special_files, exchange, reflinks, shift_range, tmpfile, inode_flags, freeze, remount, whiteouts, acls, quotas, projects, atomic_writes, defrag, resize, fstrim, commit
feature_mkfs = resize: --unsupported -d size={half}
feature_mount = quotas: uquota,gquota,pquota
feature_kernel = acls: CONFIG_XFS_POSIX_ACL | quotas: CONFIG_XFS_QUOTA | atomic_writes: 6.16

# A directory only hands its sync attribute down to new files (ioctl_xfs_fsgetxattr(2)).
quirks = speculative_blocks, inherited_sync
promises = mountable, consistent, writeable, kernel_clean, durable

# fsync forces the log up to the inode's last change, and so all that came before it
# (fs/xfs/xfs_file.c). fdatasync leaves out a change of time stamps alone, as a rename is.
fsync_file = data, blocks, metadata, times, name, ancestors, links, deletion
fsync_dir = entries, metadata, times, name, ancestors
fdatasync = data, blocks, creation
