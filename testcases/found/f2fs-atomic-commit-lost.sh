# F2FS: an atomic update of a block that the last checkpoint has is lost after its commit and an fdatasync.
# After an fsync it is not. The cause is not known.
# needs: atomic_files

setup() {
    xfs_io -f -c 'pwrite -q -S 0x61 0 32768' foo
}

workload() {
    perform -b atomic_update foo 0 4096
    fdatasync foo
}
