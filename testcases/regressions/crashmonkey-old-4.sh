# CrashMonkey, table 2, bug 4: F2FS lost a renamed file when a new one with its old name was synced.
# It still does, unless it is mounted with fsync_mode=strict.

workload() {
    xfs_io -f -c 'pwrite -q 0 16k' x
    sync
    mv x y
    xfs_io -f -c 'pwrite -q 0 4k' x
    fsync x
}
