# F2FS: an fsync returns while a checkpoint or another fsync has sent the inode's block, and has not ended.
# f2fs_do_sync_file() finds that block clean, and so does nothing.
# types: f2fs

setup() { touch foo; }

workload() {
    truncate -s 8192 foo
    hold before f2fs_do_write_node_page -- sync
    fsync foo
    release
}
