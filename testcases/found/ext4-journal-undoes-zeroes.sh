# ext4 with data=journal: bytes that were zeroed are back, although the file was synced. The second write
# zeroes the blocks around it in place, and recovery copies their old data from the journal over that.
# needs: zero_range

workload() {
    xfs_io -f -c 'pwrite -q -S 0x61 0 32k' foo
    xfs_io -c 'fzero 0 32k' foo
    xfs_io -c 'pwrite -q -S 0x62 4k 8k' foo
    fsync foo
}
