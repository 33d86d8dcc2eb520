# XFS on persistent memory, with no page cache for file data. Before Linux 6.0 that excludes reflinks.
extends = xfs
medium = pmem
config = CONFIG_XFS_FS, CONFIG_FS_DAX
mkfs_options = -m reflink=0
mount_options = dax=always
mkfs_variants = -m rmapbt=1 | -i size=1024 | -n size=8192
mount_variants = wsync | logbsize=256k | lazytime | dirsync
recovery_variants = ro
features = hardlinks, symlinks, permissions, owners, xattrs, fallocate, punch_hole, zero_range, direct_io, special_files, exchange, shift_range, tmpfile, inode_flags, freeze, remount, whiteouts, acls, quotas, projects, commit
known_bugs = xfs-torn-log-header
