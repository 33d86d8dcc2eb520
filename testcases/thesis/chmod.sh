# Change a file's mode.
# needs: permissions

setup() {
    echo hello >myfile
}

workload() {
    chmod 666 myfile
    sync
}
