# F2FS: fsync logs the nodes that a file still has, and not those that a truncation has freed. Beyond what
# the inode itself maps, recovery so keeps the old blocks, and they show once the file has grown again.

setup() {
    xfs_io -f -c 'pwrite -q -S 0x61 4m 4k' foo
}

workload() {
    truncate -s 0 foo
    truncate -s 8388608 foo
    fsync foo
}
