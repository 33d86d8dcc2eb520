# f2fs: recovery writes the recovered inode over the block that it has recovered it from, before its
# checkpoint. After a second power cut in between, the synced file is gone.
# crashes: 2

workload() {
    touch foo
    fsync foo
}
