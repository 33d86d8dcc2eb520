# Remove a file.

setup() {
    echo hello >myfile
}

workload() {
    rm myfile
    sync
}
