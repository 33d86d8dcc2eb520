# Under sync or dirsync, ubifs_jnl_change_xattr() neither writes its buffer out nor notes the inode in
# it. So a changed extended attribute is lost, even after fsync.
# types: ubifs
# mount-options: dirsync
# programs: setfattr

setup() {
    touch foo
    setfattr -n user.a -v old foo
}

workload() {
    setfattr -n user.a -v new foo
    fsync foo
}
