# ext4 on dm-writecache, which keeps what is written to an NVMe drive in persistent memory first.
extends = ext4
drives = 2
medium = pmem
size = 32M
sector_size = 4096
block_size = 4096
volume = /dev/dm-0
modules = ext4, dm_writecache
config = CONFIG_EXT4_FS, CONFIG_DM_WRITECACHE, CONFIG_FS_DAX
programs = dmsetup, mkfs.ext4
mkfs = sh -c 'mkfs.ext4 -q -F -U 706f7765-7263-7574-0000-000000000001 -E lazy_itable_init=0,lazy_journal_init=0,hash_seed=706f7765-7263-7574-0000-000000000002 "$@" && dmsetup --noudevsync create cached --table "0 $(blockdev --getsz {drive1}) writecache p {drive1} {drive2} 4096 0"' mkfs {drive1} {options}
# Each block is written back once it is committed, so that a short test reaches the drive too. No timer commits.
attach = sh -c 'dmsetup --noudevsync create cached --table "0 $(blockdev --getsz {drive1}) writecache p {drive1} {drive2} 4096 6 high_watermark 0 low_watermark 0 autocommit_time 3600000"'
detach = dmsetup --noudevsync remove cached
plugin =
features = hardlinks, symlinks, permissions, owners, xattrs, fallocate, punch_hole, zero_range, direct_io, special_files, exchange, shift_range, tmpfile, inode_flags, freeze, remount, whiteouts, acls, commit
