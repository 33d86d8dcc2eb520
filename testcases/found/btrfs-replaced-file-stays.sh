# btrfs: the fsync of a file that has no name left makes its removal durable, but not if a rename
# has removed it.

setup() {
    echo new >foo
    echo old >bar
}

workload() {
    exec 3<bar
    mv foo bar
    fsync --fd 3
}
