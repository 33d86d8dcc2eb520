# btrfs: fsync logs nothing of a file that has no name yet. Once it is linked, syncing its directory
# logs only that it exists, so it comes back empty.
# needs: tmpfile, hardlinks

workload() {
    xfs_io -T -c 'pwrite -q 0 4k' -c fsync -c 'flink state' .
    fsync .
}
