# btrfs: an fsync returns at once while another fsync of the same file has logged it, and has not yet
# written the log. btrfs_inode_in_log() takes the root's last_log_commit of 0 to mean that the first log
# transaction has been committed, whose number is 0. With -1 there, Linux 6.1 passes.
# types: btrfs

setup() { touch foo; }

workload() {
    echo new >foo
    hold before btrfs_sync_log -- fsync foo
    fsync foo
    release
}
