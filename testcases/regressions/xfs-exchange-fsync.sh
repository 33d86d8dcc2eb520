# XFS: an exchange within one directory logs neither of its two inodes, as a rename would. So fsync of
# either forces nothing, and they keep their old names.
# needs: exchange

setup() {
    echo one >a
    echo two >b
}

workload() {
    exchange a b
    fsync a
}
