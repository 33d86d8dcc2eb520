# ext4: zeroing a range that makes the file longer leaves the old bytes in what was its last block.
# It takes no power cut.
# needs: zero_range

setup() {
    xfs_io -f -c 'pwrite -q -S 0x61 0 5000' foo
}

workload() {
    xfs_io -c 'fzero 0 8192' foo
}
