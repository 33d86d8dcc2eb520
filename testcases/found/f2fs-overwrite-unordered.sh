# F2FS: fsync moves an overwritten block, and sends no flush between the data and the node that points
# to it. If only the node lands, the file has neither its old bytes nor its new ones. On a disk
# as small as ours F2FS overwrites in place, unless it is mounted like this.
# It also shows with default options, when an append or fallocate moves a small file's bytes out of its inode.
# types: f2fs
# mount-options: mode=lfs

setup() {
    xfs_io -f -c 'pwrite -q -S 0x61 0 64k' file
}

workload() {
    xfs_io -c 'pwrite -q -S 0x62 0 64k' file
    fsync file
}
