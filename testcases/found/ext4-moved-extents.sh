# ext4: moving a file's extents does not make fdatasync wait for that transaction. So a later
# overwrite goes to the new blocks, and the file comes back with the old ones.
# It also leaves a wrong count of blocks.
# types: ext4
# needs: defrag

setup() {
    xfs_io -f -c 'pwrite -q -S 0x61 0 16384' foo
}

workload() {
    perform defrag foo
    xfs_io -c 'pwrite -q -S 0x62 4096 4096' foo
    fdatasync foo
}
