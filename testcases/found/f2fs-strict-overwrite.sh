# F2FS: with fsync_mode=strict, fdatasync after an overwrite in place sends no flush.
# f2fs_do_sync_file() leaves the flush to the last node block that it writes, and it writes none.
# types: f2fs
# mount-options: fsync_mode=strict

setup() {
    xfs_io -f -c 'pwrite -q -S 0x61 0 16k' foo
}

workload() {
    xfs_io -c 'pwrite -q -S 0x62 0 8k' foo
    fdatasync foo
}
