# fdatasync keeps only the metadata that is needed to read the data (fsync(2)). So an extended
# attribute may be lost, and with it the block that it takes.
# An earlier power cut shows found/f2fs-xattr-half-recovered.
# crash-points: checkpoints
# needs: xattrs
# programs: setfattr

setup() {
    xfs_io -f -c 'pwrite -q 0 32k' foo
}

workload() {
    setfattr -n user.a -v "$(printf %0900d 1)" foo
    fdatasync foo
}
