# overlayfs: the first write copies a file up, and fdatasync does not persist the name of the copy.
# After a crash the lower file shows again, with its old bytes.
# types: overlay

setup() {
    xfs_io -f -c 'pwrite -q -S 0x61 0 4k' file
}

workload() {
    xfs_io -c 'pwrite -q -S 0x62 0 4k' file
    fdatasync file
}
