# ext4 on persistent memory, with no page cache for file data.
extends = ext4
medium = pmem
size = 64M
block_size = 4096
config = CONFIG_EXT4_FS, CONFIG_FS_DAX
mkfs_options = -b 4096
mount_options = noinit_itable,commit=3600,dax=always
mkfs_variants = -O ea_inode | -O ^metadata_csum | -O orphan_file | -O ^dir_index
mount_variants = noauto_da_alloc | lazytime | dirsync | nombcache
recovery_variants = ro
features = hardlinks, symlinks, permissions, owners, xattrs, fallocate, punch_hole, zero_range, direct_io, special_files, exchange, shift_range, tmpfile, inode_flags, freeze, remount, whiteouts, acls, quotas, projects, commit
known_bugs = ext4-torn-superblock
