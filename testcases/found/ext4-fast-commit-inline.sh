# ext4: after a fast commit of a file whose data has just outgrown its inode, the file system does not mount.
# types: ext4
# mkfs-options: -O fast_commit,inline_data -b 4096

setup() {
    xfs_io -f -c 'pwrite -q -S 0x61 0 80' foo
}

workload() {
    xfs_io -c 'pwrite -q -S 0x62 0 160' foo
    fsync foo
}
