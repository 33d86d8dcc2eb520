# F2FS: a direct write with O_SYNC that extends a file is synced before the file's size is set. In a
# directory that is new, that sync is a checkpoint, and no recovery works the size out again.
# So is the sync after a rename.
# needs: direct_io

workload() {
    mkdir A
    xfs_io -f -d -s -c 'pwrite -q -b 32k 0 32k' A/foo
    checkpoint --synced 0 32768 A/foo
}
