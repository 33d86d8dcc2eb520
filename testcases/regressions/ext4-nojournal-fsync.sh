# ext4 without a journal: fsync returns early if the inode is not marked dirty, which one that ext4
# has copied to its buffer is not. Here it writes the directory, and sends no flush.

setup() {
    touch file
}

workload() {
    rm file
    fsync .
}
