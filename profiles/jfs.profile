# JFS. The kernel does not replay its journal: fsck does, and exits with 1 when it has repaired something.
type = jfs
block_size = 4096
modules = jfs
config = CONFIG_JFS_FS

version = mkfs.jfs -V
mkfs = mkfs.jfs -q {options} {device}
repair = fsck.jfs -p {device}
repair_ok = 0, 1
fsck = fsck.jfs -fn {device}
fsck_reason = ^(?!fsck\.jfs version|processing started|The current device|Block size in|Filesystem size in|\*\*Phase| *\d+ (kilobytes|user)|File system checked READ).+
salvage = /lost+found, /lost+found/*
kernel_complaint = ^(ERROR: \(device|jfs.*(error|corrupt))

features = hardlinks, symlinks, permissions, owners, xattrs, direct_io, special_files, freeze, remount, acls, fstrim
feature_kernel = acls: CONFIG_JFS_POSIX_ACL

# It journals only metadata, and never flushes the drive's cache (fs/jfs/jfs_logmgr.c).
quirks = stale_data
known_bugs = jfs-no-flush
promises = mountable, consistent, writeable, kernel_clean, durable
