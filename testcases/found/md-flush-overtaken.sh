# md: a write that asks for a flush before it is sent to the drives together with that flush. So ext4's
# commit block can reach the disk before the rest of its transaction, and then the mount fails.
# It is a fault of md, so any file system on an array relies on what it breaks. Only ext4 on RAID 1 has been
# tried.

setup() {
    touch foo
}

workload() {
    chmod 600 foo
    fsync foo
}
