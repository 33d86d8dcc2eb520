# F2FS on a zoned drive. It overwrites its tables in place, so they are on a plain drive.
extends = f2fs
drives = 2
medium = zoned
sector_size = 4096
size = 64M
zone_size = 2M
modules = f2fs, dm_mod, quota_v2, xts, cts, ecb, sha512_generic
config = CONFIG_F2FS_FS, CONFIG_BLK_DEV_DM
programs = dmsetup, mkfs.f2fs
# F2FS fills its first drive first, and no short test would reach the zones. So mkfs sees 18 MiB of that.
mkfs = sh -c 'dmsetup --noudevsync create tables --table "0 36864 linear {drive1} 0" && mount --bind /dev/dm-0 {drive1} && mkfs.f2fs -q -f -m -c {drive2} "$@" {drive1}; status=$?; umount {drive1}; dmsetup --noudevsync remove tables; exit $status' mkfs {options}
# From Linux 6.12 on, zones need the cleaner.
mount_options =
mount_variants = noinline_data | noinline_dentry | noinline_xattr | nolazytime | active_logs=2
recovery_variants = ro
features = hardlinks, symlinks, permissions, owners, xattrs, fallocate, punch_hole, zero_range, direct_io, special_files, exchange, shift_range, tmpfile, inode_flags, freeze, remount, whiteouts, acls, atomic_files, gc, commit
