# btrfs: the fsync of a directory logs a name that was removed, if that has reached the tree and its
# removal is still delayed. It shows with the options below.
# types: btrfs
# mkfs-options: -m single

workload() {
    mkdir A
    touch A/foo
    ln A/foo foo
    rm foo
    fsync .
}
