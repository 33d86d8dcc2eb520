# btrfs: a file that was truncated to 0 and synced gets its old size back once it has a new name.
# It is xfstests generic/789.
# Fixed by "btrfs: fix zero size inode with non-zero size after log replay".
# needs: hardlinks

workload() {
    mkdir d
    xfs_io -f -c 'pwrite -q 0 64k' d/foo
    sync
    truncate -s 0 d/foo
    fsync d/foo
    ln d/foo d/bar
    fsync d
}
