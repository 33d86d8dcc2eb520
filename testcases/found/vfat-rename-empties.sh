# vfat: a rename writes the new entry with no cluster and no size, and leaves those to the file's own
# write-back. So after fsync of the directory the file is empty, and its data is in a lost chain.
# It also happens to a renamed directory, which is then lost with all that is in it.

setup() {
    echo precious >old
}

workload() {
    mv old new
    fsync .
}
