# ext4: the replay of a fast commit removes a directory, and leaves its parent with a link too many.
# The new file, which has reused the inode, gets the directory's block.
# types: ext4
# mkfs-options: -O fast_commit -b 4096

setup() {
    mkdir d
}

workload() {
    rmdir d
    touch foo
    fsync foo
}
