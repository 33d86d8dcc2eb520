# btrfs with its defaults.
type = btrfs
size = 256M
block_size = 4096
modules = btrfs
config = CONFIG_BTRFS_FS
version = mkfs.btrfs -V

# A commit timer that fired during a test would hide a bug of the fsync log.
mkfs = mkfs.btrfs -q -f {options} {device}
mount_options = commit=3600

fsck = btrfs check --readonly {device}
fsck_reason = ^(?!Opening|Checking|UUID|\[\d|found \d+ bytes used|total \w+ |btree space|file data blocks| referenced|ERROR: errors found).+
kernel_complaint = ^BTRFS:? (error|critical|alert|emergency)
plugin = btrfs

mkfs_variants = -O ^no-holes | -n 4096 | -m single | -R ^free-space-tree
mount_variants = compress=zstd | nodatacow | nodatasum | max_inline=0 | flushoncommit | lazytime | discard
recovery_variants = ro

features = hardlinks, symlinks, permissions, owners, xattrs, fallocate, punch_hole, zero_range, direct_io, special_files, exchange, reflinks, tmpfile, subvolumes, inode_flags, freeze, remount, whiteouts, acls, quotas, verity, defrag, resize, balance, fstrim, commit
feature_mkfs = quotas: -R quota | resize: -b {half}
feature_kernel = acls: CONFIG_BTRFS_FS_POSIX_ACL | verity: CONFIG_FS_VERITY

promises = mountable, consistent, writeable, kernel_clean, durable

# fsync logs the inode with all its names and their new directories (fs/btrfs/tree-log.c; Mohan et
# al., OSDI 2018, section 5.1), and that an unlinked one is gone (xfstests generic/764).
fsync_file = data, blocks, metadata, times, name, links, deletion
fsync_dir = entries, metadata, times, name
fdatasync = data, blocks, creation
