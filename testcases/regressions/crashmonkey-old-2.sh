# CrashMonkey, table 2, bug 2: btrfs lost data that was synced after the file got a second name.
# Fixed by "btrfs: fix fsync data loss after adding hard link to inode".
# needs: hardlinks

workload() {
    touch x
    sync
    xfs_io -f -c 'pwrite -q 0 16k' x
    ln x y
    fsync x
}
