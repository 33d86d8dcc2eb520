# The commit that points to a new block must wait for that block's data, even on another drive.

workload() {
    echo data >file
    fsync file
}
