# Remove the file that a symbolic link points to.
# needs: symlinks

setup() {
    echo hello >myfile
    ln -s myfile symlink
}

workload() {
    rm myfile
    sync
}
