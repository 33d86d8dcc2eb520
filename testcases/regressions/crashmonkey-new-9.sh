# CrashMonkey, table 5, bug 9: F2FS grew a file after a range beyond its end was zeroed. The paper
# gives only the consequence; the workload is a short one that can show it.
# needs: zero_range

workload() {
    xfs_io -f -c 'pwrite -q 0 16k' foo
    fsync foo
    xfs_io -c 'fzero -k 16k 4k' foo
    fsync foo
}
