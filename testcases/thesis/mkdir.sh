# Make a directory.

workload() {
    mkdir mydir
    sync
}
