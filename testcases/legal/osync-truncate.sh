# Opening with O_TRUNC and O_SYNC makes nothing durable, so the file may keep its content.

setup() {
    echo hello >foo
}

workload() {
    xfs_io -s -t -c close foo
    touch other
    fsync other
}
