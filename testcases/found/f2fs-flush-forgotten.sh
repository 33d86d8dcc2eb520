# F2FS: fdatasync sends its flush, and then clears the flag that says that one is due. If an overwrite in
# place has set that in between, the next fdatasync sends none.
# types: f2fs

setup() { xfs_io -f -c 'pwrite -q -S 0x61 0 8k' foo; }

workload() {
    xfs_io -c 'pwrite -q -S 0x62 0 4k' foo
    hold after f2fs_issue_flush -- fdatasync foo
    xfs_io -c 'pwrite -q -S 0x63 0 4k' foo
    writeback foo
    release
    fdatasync foo
}
