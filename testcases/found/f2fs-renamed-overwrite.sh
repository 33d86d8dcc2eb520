# F2FS: the first sync of a renamed file is a checkpoint. After an overwrite in place that has nothing
# to write, and so it sends no flush.
# It needs no rename with active_logs=2, which makes each sync a checkpoint.

setup() {
    head -c 8192 /dev/zero >old
}

workload() {
    mv old new
    sync
    echo data 1<>new
    fdatasync new
}
