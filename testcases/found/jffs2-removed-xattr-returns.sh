# JFFS2 marks a replaced extended attribute as deleted only in memory (delete_xattr_ref()). Once the new
# value is removed too, the next mount finds the old one.
# types: jffs2
# programs: setfattr

workload() {
    touch foo
    setfattr -n user.a -v old foo
    setfattr -n user.a -v new foo
    setfattr -x user.a foo
    sync
}
