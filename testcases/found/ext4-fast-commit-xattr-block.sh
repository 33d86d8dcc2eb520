# ext4: replaying a fast commit counts a file's blocks anew, and forgets that of its extended attributes.
# types: ext4
# needs: xattrs
# programs: setfattr
# mkfs-options: -O fast_commit -b 4096

setup() {
    touch foo
    setfattr -n user.big -v "$(printf %0900d 0)" foo
}

workload() {
    chmod 600 foo
    fsync foo
}
