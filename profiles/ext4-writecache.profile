# ext4 on dm-writecache, which keeps what is written to an NVMe drive in persistent memory first.
extends = ext4
drives = 2
medium = pmem
size = 32M
block_size = 4096
volume = /dev/mapper/cached
modules = ext4, dm_writecache
config = CONFIG_EXT4_FS, CONFIG_DM_WRITECACHE, CONFIG_FS_DAX
programs = dmsetup, mkfs.ext4
mkfs = sh -c 'mkfs.ext4 -q -F -b 4096 -U 706f7765-7263-7574-0000-000000000001 -E lazy_itable_init=0,lazy_journal_init=0,hash_seed=706f7765-7263-7574-0000-000000000002 "$@" && dmsetup --noudevsync create cached --table "0 65536 writecache p {drive1} {drive2} 4096 0"' mkfs {drive1} {options}
# It writes back to the drive once a few blocks are cached, and no timer commits.
attach = dmsetup --noudevsync create cached --table "0 65536 writecache p {drive1} {drive2} 4096 6 high_watermark 0 low_watermark 0 autocommit_time 3600000"
detach = dmsetup --noudevsync remove cached
plugin =
features = hardlinks, symlinks, permissions, owners, xattrs, fallocate, punch_hole, zero_range, direct_io, special_files, exchange, shift_range, tmpfile, inode_flags, freeze, remount, whiteouts, acls, commit
