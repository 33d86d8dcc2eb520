# btrfs: one of a file's names is removed from a directory that has just been synced, and the file is
# synced. That name is back.
# needs: hardlinks

workload() {
    touch file
    mkdir A
    ln file A/link
    sync
    mkdir A/B
    fsync A
    rm A/link
    fsync file
}
