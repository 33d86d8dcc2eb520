# F2FS: with fsync_mode=strict, fdatasync of a clean inode returns before its node block is written.
# f2fs_do_sync_file() then treats it as an atomic write, for whose node blocks it does not wait.
# types: f2fs
# mount-options: fsync_mode=strict

workload() {
    xfs_io -f -c 'pwrite -q -S 0x61 0 40' -c 'pwrite -q -S 0x62 4k 40' foo
    fsync .
    fdatasync foo
}
