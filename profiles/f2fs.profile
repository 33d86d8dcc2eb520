# F2FS with its defaults, which include fsync_mode=posix.
type = f2fs
size = 128M
block_size = 4096
modules = f2fs, quota_v2, xts, cts, ecb, sha512_generic
config = CONFIG_F2FS_FS
version = mkfs.f2fs -V

# No cleaner runs during a test.
mkfs = mkfs.f2fs -q -f {options} {device}
mount_options = background_gc=off

# It exits with 0 after much that it finds.
fsck = fsck.f2fs -f --dry-run {device}
fsck_complaint = ^.*(\[ASSERT\]|\[Fail\]|\[FIX\]).*
kernel_complaint = ^F2FS-fs .*([Cc]orrupt|[Ii]nconsistent|run fsck)
plugin = f2fs

mkfs_variants = -O extra_attr,inode_checksum | -O extra_attr,flexible_inline_xattr | -O lost_found
mount_variants = noinline_data | noinline_dentry | noinline_xattr | mode=lfs | nodiscard | nolazytime | active_logs=2
recovery_variants = ro

features = hardlinks, symlinks, permissions, owners, xattrs, fallocate, punch_hole, zero_range, direct_io, special_files, exchange, shift_range, tmpfile, inode_flags, freeze, remount, whiteouts, acls, quotas, projects, encryption, casefold, verity, compression, atomic_files, defrag, resize, gc, fstrim, commit
feature_mkfs = quotas: -O quota | projects: -O extra_attr,project_quota | encryption: -O encrypt | casefold: -C utf8 | verity: -O verity | compression: -O extra_attr,compression
feature_mount = compression: compress_extension=*
feature_kernel = acls: CONFIG_F2FS_FS_POSIX_ACL | quotas: CONFIG_QFMT_V2 | projects: CONFIG_QFMT_V2 | encryption: CONFIG_FS_ENCRYPTION | casefold: CONFIG_UNICODE | verity: CONFIG_FS_VERITY | compression: CONFIG_F2FS_FS_LZ4
promises = mountable, consistent, writeable, kernel_clean, durable

# Recovery gives a new file that was synced its name (fs/f2fs/recovery.c), and fsync of a directory
# writes a checkpoint (fs/f2fs/file.c). This mode promises no more than that beyond POSIX
# (Documentation/filesystems/f2fs.rst, fsync_mode).
fsync_file = data, blocks, metadata, times, creation
fsync_dir = entries, metadata, times, creation
fdatasync = data, blocks, creation
