# Give a file a second name.
# needs: hardlinks

setup() {
    echo hello >myfile
}

workload() {
    ln myfile hardlink
    sync
}
