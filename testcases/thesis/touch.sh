# Set a file's times to now.

setup() {
    echo hello >myfile
}

workload() {
    touch myfile
    sync
}
