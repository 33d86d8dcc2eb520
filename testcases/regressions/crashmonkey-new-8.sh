# CrashMonkey, table 5, bug 8: btrfs lost blocks that were allocated beyond the end of a file. The
# paper gives only the consequence; the workload is a short one that can show it.
# needs: fallocate

workload() {
    xfs_io -f -c 'pwrite -q 0 16k' foo
    fsync foo
    xfs_io -c 'falloc -k 16k 4k' foo
    fsync foo
}
