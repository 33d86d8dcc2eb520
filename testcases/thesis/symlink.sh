# Make a symbolic link to a file.
# needs: symlinks

setup() {
    echo hello >myfile
}

workload() {
    ln -s myfile symlink
    sync
}
