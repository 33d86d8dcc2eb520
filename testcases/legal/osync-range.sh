# A write with O_SYNC makes only its own range durable, so the rest of the file may be old.

setup() {
    xfs_io -f -c 'pwrite -q -S 0x61 0 16k' foo
}

workload() {
    xfs_io -c 'pwrite -q -S 0x62 0 4k' foo
    xfs_io -s -c 'pwrite -q -S 0x63 8k 4k' foo
}
