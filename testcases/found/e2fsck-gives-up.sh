# ext2: the block of a removed directory becomes a file's indirect block, while the directory's inode
# is still on the disk. e2fsck makes a "." that fills the block, and no ".."; no further run mends that.
# types: ext2
# mkfs-options: -E hash_seed=706f7765-7263-7574-0000-000000000002
# crash-points: checkpoints

workload() {
    mkdir B
    xfs_io -f -c 'pwrite -q -b 32k 0 32k' B/bar
    mkdir A
    sync
    rm -r B
    xfs_io -f -c 'pwrite -q -b 32k 0 32k' A/foo
    mkdir A/C
    touch A/C/foo
    fsync A/C/foo
}
