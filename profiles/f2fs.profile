# F2FS with its defaults, which include fsync_mode=posix.
type = f2fs
size = 128M
block_size = 4096
modules = f2fs
config = CONFIG_F2FS_FS

# No cleaner runs during a test.
mkfs = mkfs.f2fs -q -f {options} {device}
mount_options = background_gc=off

# It exits with 0 after much that it finds.
fsck = fsck.f2fs -f --dry-run {device}
fsck_complaint = ^.*(\[ASSERT\]|\[Fail\]|\[FIX\]).*
kernel_complaint = ^F2FS-fs .*([Cc]orrupt|[Ii]nconsistent|run fsck)

mkfs_variants = -O extra_attr,inode_checksum
mount_variants = noinline_data | noinline_dentry | noinline_xattr | mode=lfs

features = hardlinks, symlinks, permissions, owners, xattrs, fallocate, punch_hole, zero_range, direct_io, special_files, exchange, shift_range, tmpfile, inode_flags, freeze, remount
promises = mountable, consistent, writeable, kernel_clean, durable

# Recovery gives a new file that was synced its name (fs/f2fs/recovery.c), and fsync of a directory
# writes a checkpoint (fs/f2fs/file.c). This mode promises no more than that beyond POSIX
# (Documentation/filesystems/f2fs.rst, fsync_mode).
fsync_file = data, blocks, metadata, times, creation
fsync_dir = entries, metadata, times, creation
fdatasync = data, blocks, creation
