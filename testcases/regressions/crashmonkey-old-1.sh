# CrashMonkey, table 2, bug 1: a btrfs directory could not be removed after one of two new files in
# it was synced. Fixed by "btrfs: fix directory recovery from fsync log".

workload() {
    mkdir A
    touch A/x
    sync
    touch A/y
    fsync A
    fsync A/y
}
