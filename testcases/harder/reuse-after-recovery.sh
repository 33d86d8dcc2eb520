# Recovery frees a file that was removed while it was open. New files then take its inode and its
# blocks, and a second recovery must not free those again.
# crashes: 2

setup() {
    seq 5000 >old
}

workload() {
    exec 3<old
    rm old
    sync
}

resume() {
    seq 5000 >new
    fsync new
    mv new newer
    fsync .
}
