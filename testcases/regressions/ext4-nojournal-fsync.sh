# ext4 without a journal: fsync returns early if the inode is not marked dirty, which one that ext4
# has copied to its buffer is not. Here it writes the directory, and sends no flush. It also skips
# a new, empty file, so ext4-nojournal and ext2 have many findings on Linux 6.1.

setup() {
    touch file
}

workload() {
    rm file
    fsync .
}
