# btrfs: an fsync in a new subvolume is logged while the transaction that makes it is being committed. After
# that log has been replayed, unmounting warns of a block group that still has reserved bytes. Later
# kernels make a subvolume without a commit.
# types: btrfs
# needs: subvolumes

workload() {
    hold before btrfs_commit_transaction -- btrfs subvolume create A
    fsync A
    release
}
