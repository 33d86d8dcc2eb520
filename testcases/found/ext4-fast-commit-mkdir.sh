# ext4: a directory that is replayed from a fast commit has a block count of 0, which e2fsck reports.
# types: ext4
# mkfs-options: -O fast_commit -b 4096

setup() {
    echo hello >foo
}

workload() {
    mkdir d
    echo more >>foo
    fsync foo
}
