# Change a file's owner.
# needs: owners

setup() {
    echo hello >myfile
}

workload() {
    chown 321:789 myfile
    sync
}
