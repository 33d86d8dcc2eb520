# ext4: after a freeze the journal is marked as empty, and a fast commit does not change that. So
# recovery ignores it, and all that it has synced is lost.
# It also shows after commit or resize, which empty the journal as a freeze does.
# types: ext4
# needs: freeze
# mkfs-options: -O fast_commit -b 4096

workload() {
    touch foo
    fsfreeze --freeze .
    fsfreeze --unfreeze .
    echo precious >foo
    fsync foo
}
