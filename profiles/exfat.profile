# exFAT. It has no journal, so it recovers by fsck, which exits with 1 when it has repaired something.
type = exfat
block_size = 512
modules = exfat, nls_utf8
config = CONFIG_EXFAT_FS

version = mkfs.exfat -V
mkfs = mkfs.exfat {options} {device}
repair = fsck.exfat -y {device}
repair_ok = 0, 1
fsck = fsck.exfat -n {device}
fsck_reason = ^ERROR.+
salvage = /LOST+FOUND

# It says that any crash image was not properly unmounted, which is no complaint.
kernel_complaint = ^exFAT-fs .*(error, |read-only|[Ii]nvalid |bogus |failed to )

features = direct_io, fstrim

# fsync writes the data, the directory entry and all other metadata, and flushes (exfat_file_fsync()
# in fs/exfat/file.c). sync flushes only as a side effect of clearing the volume's dirty flag
# (exfat_sync_fs()). Nothing orders the writes of a call.
quirks = unordered, stale_data
known_bugs = sync-leaves-metadata
promises = mountable, kernel_clean, durable
fsync_file = data, metadata, times
