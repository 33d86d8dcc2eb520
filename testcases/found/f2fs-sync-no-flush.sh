# F2FS: sync writes an overwrite in place, and leaves the flush to a checkpoint. Here an earlier
# checkpoint has written the inode, so this one has nothing to write, and sends no flush.

setup() {
    head -c 8192 /dev/zero >foo
}

workload() {
    echo data 1<>foo
    chmod 600 foo
    mkdir A
    fsync A
    sync
}
