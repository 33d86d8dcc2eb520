# FAT16. It has no journal, so it recovers by fsck, which exits with 1 when it has repaired something.
type = vfat
block_size = 512
modules = vfat, nls_cp437, nls_ascii, nls_iso8859-1, nls_utf8
config = CONFIG_VFAT_FS, CONFIG_NLS_CODEPAGE_437

version = mkfs.fat --help
mkfs = mkfs.fat -F 16 --invariant -I {options} {device}
repair = fsck.fat -a {device}
repair_ok = 0, 1
fsck = fsck.fat -n {device}
fsck_reason = ^(?!fsck\.fat |Cannot initialize conversion|Using internal).+

# It makes files of lost clusters in the root, and renames a bad or double name where it is.
salvage = /FSCK*.REC, */FSCK[0-9][0-9][0-9][0-9].[0-9][0-9][0-9]
plugin = fat

# It says that any crash image was not properly unmounted, which is no complaint.
kernel_complaint = ^FAT-fs .*(error, |read-only|[Cc]orrupted|bread\(|read failed|[Ii]nvalid FSINFO|bogus )

mkfs_variants = -s 8
mount_variants = flush | discard

features = direct_io, remount, fstrim

# fsync writes the data, the directory entry and the table, and flushes (fat_file_fsync() in
# fs/fat/file.c). sync sends no flush. Nothing orders the writes of a call, so a size can reach the
# disk before its clusters' data (fs/fat/inode.c).
quirks = unordered, stale_data
known_bugs = sync-leaves-metadata
promises = mountable, kernel_clean, durable
fsync_file = data, metadata, times
