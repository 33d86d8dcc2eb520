# F2FS: fsync moves an overwritten block, and sends no flush between the data and the node that points
# to it. If only the node lands, the file has neither its old bytes nor its new ones.

setup() {
    xfs_io -f -c 'pwrite -q -S 0x61 0 64k' file
}

workload() {
    xfs_io -c 'pwrite -q -S 0x62 0 64k' file
    fsync file
}
