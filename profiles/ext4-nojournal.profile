# ext4 without a journal. It recovers by fsck, which exits with 1, 2 or their sum once it has
# repaired something.
extends = ext4
mkfs_options = -O ^has_journal
mount_options = noinit_itable

repair = e2fsck -fy {device}
repair_ok = 0, 1, 2, 3
salvage = /lost+found/*

# Nothing orders its writes, and e2fsck drops an entry whose inode was not written. sync may send its
# flush before it writes the metadata (ext4_sync_fs(), ksys_sync()): see found/sync-leaves-metadata.
quirks = unordered, stale_data, separate_inodes
known_bugs = sync-leaves-metadata
promises = mountable, consistent, writeable, kernel_clean, durable

# fsync of a new file syncs its new directories too (ext4_sync_parent() in fs/ext4/fsync.c).
fsync_file = data, blocks, metadata, times, creation
fsync_dir = entries, metadata, times, creation
