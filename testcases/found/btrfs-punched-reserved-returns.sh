# btrfs: blocks that are reserved past the end of a file are punched out, and the file is synced. They are back.
# needs: fallocate, punch_hole

workload() {
    xfs_io -f -c 'falloc -k 48k 8k' file
    fsync file
    xfs_io -c 'fpunch 32k 1m' file
    fsync file
}
