# btrfs: a file grows into the blocks that were reserved past its end, and is synced. The rest of them
# are lost, although a sync has made them durable. It takes only a reserved extent that crosses the end.
# needs: fallocate

workload() {
    xfs_io -f -c 'falloc -k 0 1m' file
    sync
    truncate -s 1 file
    fsync file
}
