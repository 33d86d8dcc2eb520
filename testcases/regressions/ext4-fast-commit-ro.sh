# ext4: a read-only mount fails with EIO if a fast commit that it must replay holds an unlink.
# Fixed by "ext4: fix fast commit replay failing on a read-only mount".
# types: ext4
# mkfs-options: -O fast_commit -b 4096
# recovery-options: ro

workload() {
    xfs_io -f -c 'pwrite -q 0 4k' victim
    fsync victim
    sync
    rm victim
    xfs_io -f -c 'pwrite -q 0 4k' trigger
    fsync trigger
}
