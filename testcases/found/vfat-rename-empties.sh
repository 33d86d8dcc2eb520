# vfat: a rename writes the new entry with no cluster and no size, and leaves those to the file's own
# write-back. So after fsync of the directory the file is empty, and its data is in a lost chain.

setup() {
    echo precious >old
}

workload() {
    mv old new
    fsync .
}
