# ext4 with an external journal: a commit marks new blocks as written, and does not flush the data
# drive first. The new file then shows what a removed file has left in those blocks.
# It needs dioread_nolock. With blocks of 1 KiB that is not the default in 6.1, and 6.1.195 fails too if it is
# given.

setup() {
    xfs_io -f -c 'pwrite -q -S 0x61 0 32768' removed
    sync
    rm removed
}

workload() {
    xfs_io -f -c 'pwrite -q -S 0x62 0 32768' new
    xfs_io -r -c 'sync_range -w 0 32768' -c 'sync_range -a 0 32768' new # as background writeback would
    fsync .
}
