# XFS: sync leaves the flush to the log, so it sends none if the log has nothing to write. Here the
# fsync of another file has taken the new time stamps there, and only the data is left.

setup() {
    echo old >file
    touch other
}

workload() {
    echo new 1<>file
    chmod 600 other
    fsync other
    sync
}
