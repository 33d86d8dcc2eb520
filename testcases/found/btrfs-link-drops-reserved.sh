# btrfs: a file that is logged only for a new name loses the blocks that were reserved past its end,
# although a sync has made them durable.
# needs: hardlinks, fallocate

setup() {
    xfs_io -f -c 'falloc -k 0 8192' file
}

workload() {
    mkdir d
    ln file d/link
    fsync d
}
