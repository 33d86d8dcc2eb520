# CrashMonkey's bug 4: a direct write below a delayed one left blocks beyond the size on disk, which
# fsck reports.
# needs: direct_io

workload() {
    xfs_io -f -c 'pwrite -q 16k 4k' foo
    xfs_io -d -c 'pwrite -q 0 4k' foo
    sync
}
