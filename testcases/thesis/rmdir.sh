# Remove a directory.

setup() {
    mkdir mydir
}

workload() {
    rmdir mydir
    sync
}
