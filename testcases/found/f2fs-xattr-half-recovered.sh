# F2FS: a large extended attribute begins in the inode and goes on in a node block of its own. fsync
# writes both at once, and recovery takes the inode even if the other block is missing. The file's
# attributes can then no longer be listed.
# needs: xattrs
# programs: setfattr

setup() {
    touch foo
}

workload() {
    setfattr -n user.a -v "$(printf %0900d 1)" foo
    fsync foo
}
