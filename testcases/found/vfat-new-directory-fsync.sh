# vfat: the first cluster of a new directory is listed among its parent's buffers, so fsync of the
# directory itself does not write its entries.
# It makes legal/unsynced-directory fail on vfat too.

workload() {
    mkdir d
    touch d/file
    fsync d
}
