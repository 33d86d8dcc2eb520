# btrfs: fsync logs the file that had the name before, but not the new directory that this one has
# moved to. Replay takes its old name away, cannot give it the new one, and so deletes it.
# needs: exchange

setup() {
    echo precious >old
}

workload() {
    mkdir d
    touch d/new
    exchange old d/new
    fsync old
}
