# XFS sets a large extended attribute in several transactions, and hides one that is not finished
# (fs/xfs/libxfs/xfs_da_format.h). xfs_repair reports it all the same.
# needs: xattrs
# programs: setfattr
# fail: writes

setup() {
    touch foo
}

workload() {
    setfattr -n user.a -v "$(printf %08000d 1)" foo || true # too large for some
    fsync foo
}
