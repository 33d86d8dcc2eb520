# F2FS with fsync_mode=strict, which is meant to behave as ext4, XFS and btrfs do
# (Documentation/filesystems/f2fs.rst; Mohan et al., OSDI 2018, table 5, bug 10).
extends = f2fs
mount_options = background_gc=off,fsync_mode=strict

fsync_file = data, blocks, metadata, times, name, parent
fsync_dir = entries, metadata, times, name
