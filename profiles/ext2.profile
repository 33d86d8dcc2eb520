# ext2, by whichever driver the kernel has for it. In Debian's that is ext4's.
extends = ext4-nojournal
type = ext2
modules = ext2, ext4
config =

mkfs = mkfs.ext2 -q -F {options} {device}
mkfs_options =
mount_options =

features = hardlinks, symlinks, permissions, owners, xattrs, direct_io, special_files, tmpfile, inode_flags, freeze, remount

# No more than POSIX.
fsync_file = data, metadata, times
fsync_dir = entries, metadata, times
fdatasync = data
