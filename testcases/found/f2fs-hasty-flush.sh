# F2FS: the first fsync after a checkpoint sends its flush without waiting for the inode's block. It
# takes --reorder to show the loss. f2fs_wait_on_node_pages_writeback() waits for nothing if its
# sequence number is 0, and that is the first number that is given out.
# It also hides I/O errors. If the write that it does not wait for fails, fsync still returns success, as --fail
# all shows.

workload() {
    touch foo
    fsync foo
}
