# vfat: an fsync returns before the FAT is written, while another fsync is about to write it.
# fsync_buffers_list() has taken those buffers off their list, and the second finds that empty.
# types: vfat

setup() { touch foo; }

workload() {
    xfs_io -c 'pwrite -q 0 16k' foo
    hold before write_dirty_buffer -- fsync foo
    fsync foo
    release
}
