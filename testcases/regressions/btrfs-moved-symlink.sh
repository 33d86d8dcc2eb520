# btrfs: a new symbolic link that is moved away is back after a second fsync of its first directory.
# needs: symlinks

workload() {
    mkdir A
    ln -s nowhere A/foo
    fsync A
    mv A/foo bar
    fsync A
}
