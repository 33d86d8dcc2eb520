# btrfs: after fsync of a clone whose source was just written across its reserved blocks, fsck finds that an
# extent has no item. The cause is not known.
# types: btrfs
# needs: fallocate, reflinks

setup() {
    touch foo
    xfs_io -f -c 'falloc -k 0 32768' -c 'pwrite -q -S 0x61 8192 4096' bar
}

workload() {
    xfs_io -c 'pwrite -q -S 0x62 -b 32768 12288 32768' bar
    xfs_io -c 'reflink -q bar 0 0 0' foo
    fsync foo
}
