# ext4 with an external journal: a sync leaves the flush to the commit, and the commit flushes the
# data drive only if it has allocated a block. This append needs none, and nor do thesis/append and thesis/update.

setup() {
    echo old >file
}

workload() {
    echo new >>file
    fsync file
}
