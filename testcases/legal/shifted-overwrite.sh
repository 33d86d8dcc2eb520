# XFS logs a collapse without forcing the log (xfs_collapse_file_space()), and overwrites a block in
# place. Until the next sync, the new bytes can therefore show at the block's former offset.

setup() {
    xfs_io -f -c 'pwrite -q -S 0x61 0 4k' -c 'pwrite -q -S 0x62 4k 4k' -c 'pwrite -q -S 0x63 8k 4k' file
}

workload() {
    xfs_io -c 'fcollapse 0 4k' file || true # not all can
    xfs_io -c 'pwrite -q -S 0x78 0 512' file
    writeback file
    fsync file
}
