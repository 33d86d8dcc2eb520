# The page that a power cut interrupts may fail its ECC although it begins with sound nodes. Recovery
# takes those, and a read-only one cannot write them anew. So try_read_node() fails, and the mount too.
# types: ubifs
# recovery-options: ro

workload() {
    mkdir A
    fsync A
}
