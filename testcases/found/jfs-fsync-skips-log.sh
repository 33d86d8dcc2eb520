# JFS: fsync does not write the log out if the inode's last change is in that already.
# types: jfs

setup() {
    touch foo
    mkdir A
}

workload() {
    mv foo A/foo
    fsync A
}
