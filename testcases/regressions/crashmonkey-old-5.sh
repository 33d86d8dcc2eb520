# CrashMonkey, table 2, bug 5: ext4 kept size 0 after a direct write below a delayed one.
# needs: direct_io

workload() {
    touch x
    sync
    xfs_io -f -c 'pwrite -q 16k 4k' x
    xfs_io -d -c 'pwrite -q 0 4k' x
    fsync x
}
