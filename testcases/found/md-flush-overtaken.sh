# md: a write that asks for a flush before it is sent to the drives together with that flush. So ext4's
# commit block can reach the disk before the rest of its transaction, and then the mount fails.

setup() {
    touch foo
}

workload() {
    chmod 600 foo
    fsync foo
}
