# A write with O_SYNC that returns an error promises nothing about its bytes (write(2)). They may be
# in a commit that has reached the disk, although the drive said that it had failed. ext4-dj shows that.
# fail: all

setup() {
    xfs_io -f -c 'pwrite -q -S 0x61 0 4096' foo
}

workload() {
    xfs_io -s -c 'pwrite -q -S 0x62 0 1024' foo
}
