# XFS with its files' data on a zoned drive. That takes Linux 6.15, and xfsprogs 6.15 in the PATH.
extends = xfs
drives = 2
medium = zoned
sector_size = 4096
config = CONFIG_XFS_FS, CONFIG_XFS_RT
mkfs = mkfs.xfs -q -f -r zoned=1,rtdev={drive2} {options} {drive1}
mount_options = rtdev={drive2}
fsck = xfs_repair -n -P -o bhash=1024,phase2_threads=1 -r {drive2} {drive1}
mount_variants = wsync | logbsize=256k | lazytime | dirsync
recovery_variants = ro
# Nothing can be written in place, so no space can be reserved for that.
features = hardlinks, symlinks, permissions, owners, xattrs, punch_hole, direct_io, special_files, exchange, tmpfile, inode_flags, freeze, remount, whiteouts, acls, commit
