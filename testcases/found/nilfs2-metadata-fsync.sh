# NILFS2: fsync does nothing unless the file has dirty blocks, so a change of its mode is lost.
# types: nilfs2

setup() {
    touch foo
}

workload() {
    chmod 600 foo
    fsync foo
}
