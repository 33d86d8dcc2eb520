# F2FS: the first fsync after a checkpoint sends its flush without waiting for the inode's block. It
# takes --reorder to show the loss. f2fs_wait_on_node_pages_writeback() waits for nothing if its
# sequence number is 0, and that is the first number that is given out.

workload() {
    touch foo
    fsync foo
}
