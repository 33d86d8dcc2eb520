# btrfs: a synced directory is lost if it was renamed, its name was reused, and two tasks fsync a file in it at once.
# With a new file in the new directory instead, that file is lost. Two fsyncs of directories can undo half of a
# rename in the same way. The cause is not known.
# types: btrfs

setup() {
    mkdir B
}

workload() {
    mv B A
    mkdir B
    touch A/foo
    hold after memzero_extent_buffer in btrfs_alloc_tree_block 2 -- fsync A/foo
    fsync A/foo
    release
}
