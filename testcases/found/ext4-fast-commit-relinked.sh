# ext4: an unnamed file takes the name that another has just lost. After a fast commit it has no name, and is no orphan.
# types: ext4
# mkfs-options: -O fast_commit -b 4096
# needs: hardlinks, tmpfile

setup() {
    touch bar
    ln bar foo
}

workload() {
    rm bar
    xfs_io -T -c 'flink bar' .
    fsync foo
}
