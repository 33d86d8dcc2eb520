# btrfs: a file that was moved has both its names once the directory that it moved to is synced.

setup() {
    mkdir A B
    echo hello >A/foo
}

workload() {
    mv A/foo B/bar
    fsync B
}
