# CrashMonkey, table 5, bug 4: on btrfs, fsync of a renamed directory did not persist its name. The
# paper gives only the consequence; the workload is a short one that can show it.

workload() {
    mkdir A
    sync
    mv A B
    touch B/foo
    fsync B/foo
    fsync B
}
