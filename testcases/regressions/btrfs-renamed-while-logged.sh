# btrfs: a new directory is renamed while its fsync logs it. The rename finds it not logged, and leaves the log
# alone. The fsync of its parent then finds it logged, under its old name.
# types: btrfs

workload() {
    mkdir A
    hold before log_dir_items -- fsync A
    mv A B
    release
    fsync .
}
