# F2FS on a zoned drive. It overwrites its tables in place, so they are on a plain drive.
extends = f2fs
drives = 2
medium = zoned
sector_size = 4096
size = 64M
zone_size = 2M
mkfs = mkfs.f2fs -q -f -m -c {drive2} {options} {drive1}
mount_variants = noinline_data | noinline_dentry | noinline_xattr | nolazytime | active_logs=2
recovery_variants = ro
features = hardlinks, symlinks, permissions, owners, xattrs, fallocate, punch_hole, zero_range, direct_io, special_files, exchange, shift_range, tmpfile, inode_flags, freeze, remount, whiteouts, acls, atomic_files, gc, commit
