# btrfs: a synced file is lost once it has moved twice, and a new file has taken each of its names.
# The cause is not known.

setup() {
    mkdir A B B/C
    touch B/bar
}

workload() {
    mv B/bar foo
    touch B/bar
    fsync .
    mv foo A/bar
    touch foo
    fsync B/C
}
