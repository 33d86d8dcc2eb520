# btrfs: a file is moved out of a directory that was synced, which is then removed, made again and
# synced. The file is lost, and its link count is wrong.
# needs: symlinks

workload() {
    mkdir A
    ln -s target A/foo
    fsync A
    mv A/foo bar
    rmdir A
    mkdir A
    fsync A
}
