# f2fs: after a read-only recovery, a file that was written with O_DIRECT and O_SYNC cannot be opened.
# types: f2fs
# needs: direct_io
# recovery-options: ro

workload() {
    xfs_io -f -d -s -c 'pwrite -q 0 4096' foo
}
