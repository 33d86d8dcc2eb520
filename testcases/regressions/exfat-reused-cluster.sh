# exFAT: a file gets the cluster of a removed directory, whose buffer is still dirty. fsync writes the
# data, and then that buffer over it. Linux 7.3.4 does so, and 7.3.8 has exfat_clean_bdev_aliases().
# types: exfat

workload() {
    xfs_io -f -c 'pwrite -q -S 0x61 0 32k' file
    mkdir d
    rmdir d
    xfs_io -c 'pwrite -q -S 0x62 32k 32k' file
    fsync file
}
