# Remove one of a file's two names.
# needs: hardlinks

setup() {
    echo hello >myfile
    ln myfile hardlink
}

workload() {
    rm myfile
    sync
}
