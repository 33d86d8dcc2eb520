# CrashMonkey's bug 2: blocks allocated beyond the end of a file were lost despite fdatasync. The
# file may have 16 blocks until that returns, and must have 32 afterwards.
# needs: fallocate

workload() {
    xfs_io -f -c 'pwrite -q 0 8k' foo
    fsync foo
    xfs_io -c 'falloc -k 8k 8k' foo
    fdatasync foo
}
