# ext4 served by fuse2fs: the example of a FUSE server. It writes no journal, so it recovers by fsck.
type = fuse.ext4
block_size = 1024
modules = fuse
config = CONFIG_FUSE_FS
files = /etc/mke2fs.conf

version = mkfs.ext4 -V
mkfs = mkfs.ext4 -q -F -O ^has_journal {options} {device}

# The command must return once the mount is there. The server has to end when it is unmounted.
mount = fuse2fs {device} {mountpoint} -o {options}

repair = e2fsck -fy {device}
repair_ok = 0, 1, 2, 3
fsck = e2fsck -fn {device}
fsck_reason = ^(?!e2fsck |Pass |[\w /+]+\? no$|/dev/\S+: (\*|\d+/\d+ files)).+?(?= +\w+\? no$|$)
salvage = /lost+found/*

features = hardlinks, symlinks, permissions, owners, xattrs
quirks = no_inode_numbers, ignores_noatime
promises = mountable, kernel_clean

# sync does not reach a FUSE server. This one also ignores fsync unless the descriptor is open for
# writing, so a test should use fsync --fd.
sync =
