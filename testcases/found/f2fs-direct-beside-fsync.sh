# F2FS with mode=lfs: a direct overwrite points the node at a new block before it writes that. An fsync
# in between makes the node durable, and so loses the old bytes.
# types: f2fs
# mount-options: mode=lfs
# needs: direct_io

workload() {
    xfs_io -f -c 'pwrite -q 0 1400' foo
    exec 3<foo
    hold before iomap_dio_submit_bio -- xfs_io -d -c 'pwrite -q -S 0x62 -b 12k 0 12k' foo
    fsync --fd 3
    release
}
