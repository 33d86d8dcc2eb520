# ext4 with its defaults: a journal, data=ordered.
type = ext4
block_size = 1024
modules = ext4, quota_v2, xts, cts, ecb, sha512_generic
config = CONFIG_EXT4_FS
files = /etc/mke2fs.conf
version = mkfs.ext4 -V

# Nothing is left for the kernel to initialise, and no commit timer fires during a test. The fixed
# UUID and hash seed make a directory's layout the same in every run.
mkfs = mkfs.ext4 -q -F -U 706f7765-7263-7574-0000-000000000001 -E lazy_itable_init=0,lazy_journal_init=0,hash_seed=706f7765-7263-7574-0000-000000000002 {device} {options}
mount_options = noinit_itable,commit=3600

plugin = ext

fsck = e2fsck -fn {device}
fsck_reason = ^(?!e2fsck |Pass |[\w /+]+\? no$|/dev/\S+: (\*|\d+/\d+ files)).+?(?= +\w+\? no$|$)

# e2fsck -fn exits with 0 on a file system that only has its error flag set, which mounting tells.
kernel_complaint = ^EXT[24]-fs( error| .*(: error: |fs with errors|error recorded from previous mount))
remembered_error = fs with errors|error recorded from previous mount

# With that flag a mount does not free removed files that were open (ext4_orphan_cleanup() in fs/ext4/orphan.c).
left_to_fsck = ^Deleted inode \d+ has zero dtime|^Inodes that were part of a corrupted orphan|^Inode \d+ was part of the orphaned

mkfs_variants = -b 4096 | -b 2048 | -J size=1 | -O inline_data | -O ea_inode | -O bigalloc -C 16384 | -O ^metadata_csum | -O orphan_file | -O ^dir_index
mount_variants = data=journal | nodelalloc | dioread_lock | noauto_da_alloc | discard | lazytime | dirsync | nombcache
recovery_variants = ro

features = hardlinks, symlinks, permissions, owners, xattrs, fallocate, punch_hole, zero_range, direct_io, special_files, exchange, shift_range, tmpfile, inode_flags, freeze, remount, whiteouts, acls, quotas, projects, encryption, casefold, verity, defrag, resize, fstrim, commit
feature_mkfs = quotas: -O quota | projects: -O quota,project | encryption: -O encrypt | casefold: -O casefold | verity: -O verity -b 4096 | resize: {half}
feature_kernel = acls: CONFIG_EXT4_FS_POSIX_ACL | quotas: CONFIG_QFMT_V2 | projects: CONFIG_QFMT_V2 | encryption: CONFIG_FS_ENCRYPTION | casefold: CONFIG_UNICODE | verity: CONFIG_FS_VERITY
promises = mountable, consistent, writeable, kernel_clean, durable

# fsync commits the transaction that last changed the inode, and so all that came before it
# (fs/ext4/fsync.c; Mohan et al., OSDI 2018, section 5.1). fdatasync does so only for a change
# that the data needs, which creating the file is and renaming it is not.
fsync_file = data, blocks, metadata, times, name, ancestors, links, deletion
fsync_dir = entries, metadata, times, name, ancestors
fdatasync = data, blocks, creation
