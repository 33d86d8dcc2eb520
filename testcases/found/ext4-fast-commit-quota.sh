# ext4: replaying a fast commit does not charge anybody for the blocks and inodes that it adds.
# types: ext4
# needs: quotas
# mkfs-options: -O fast_commit -b 4096

workload() {
    touch first
    fsync first
    echo data >foo
    fsync foo
}
