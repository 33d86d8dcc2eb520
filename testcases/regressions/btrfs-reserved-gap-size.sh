# btrfs without the feature no-holes: blocks are reserved beyond a gap past the end of a file, and its inode
# leaves the cache. A write over the gap and those blocks is synced, and the size on the disk stops at the gap's end.
# mkfs-options: -O ^no-holes
# types: btrfs

workload() {
    xfs_io -f -c 'falloc -k 16k 8k' file
    echo 2 >/proc/sys/vm/drop_caches
    xfs_io -c 'pwrite -q -b 32k 0 32k' file
    sync
}
