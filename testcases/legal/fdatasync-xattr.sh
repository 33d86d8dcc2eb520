# fdatasync keeps only the metadata that is needed to read the data (fsync(2)). So an extended
# attribute may be lost, and with it the block that it takes.
# On F2FS this one fits in the inode. A larger one shows found/f2fs-xattr-half-recovered.
# needs: xattrs
# programs: setfattr

setup() {
    xfs_io -f -c 'pwrite -q 0 32k' foo
}

workload() {
    setfattr -n user.a -v "$(printf %0120d 1)" foo
    fdatasync foo
}
