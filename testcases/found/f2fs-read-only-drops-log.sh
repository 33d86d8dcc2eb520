# F2FS: a read-only mount replays the synced files, and then fails to write its checkpoint with EROFS. It mounts
# again without them, and so they are lost for good.
# types: f2fs
# recovery-options: ro

workload() {
    touch foo
    fsync foo
}
