# ext4: zeroing a range that makes the file longer leaves the old bytes in what was its last block.
# It takes no power cut. The file is removed at the end, since powercut judges no image once a live
# file differs from what its calls have made of it.
# needs: zero_range

setup() {
    xfs_io -f -c 'pwrite -q -S 0x61 0 5000' foo
}

workload() {
    xfs_io -c 'fzero 0 8192' foo
    tr -d '\0' <foo >not-zero
    rm foo
    sync
}

check() {
    [ ! -s not-zero ]
}
