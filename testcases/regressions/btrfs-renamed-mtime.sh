# btrfs: a file that was synced loses its new modification time if it is then moved, and its new
# directory is synced.

setup() {
    mkdir d
    touch foo
}

workload() {
    echo data >foo
    fsync foo
    mv foo d/foo
    fsync d
}
