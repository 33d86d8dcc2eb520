# btrfs: a truncation leaves the old bytes in the file's last block, to be zeroed when the file
# grows. After a direct write, the next commit has the new size without those zeroes. Setting the
# label stands for the timer that would commit.
# types: btrfs

setup() {
    xfs_io -f -c 'pwrite -q -S 0x61 0 8192' file
}

workload() {
    truncate -s 5000 file
    sync
    xfs_io -d -c 'pwrite -q -S 0x62 16384 4096' file
    btrfs filesystem label . commit
}
