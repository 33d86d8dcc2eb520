# CrashMonkey, table 5, bug 6: on btrfs, an entry was missing after fsync of its directory. The
# paper gives only the consequence; the workload is a short one that can show it.

workload() {
    mkdir top top/A
    touch top/foo top/A/foo
    fsync top/A/foo
    fsync top
}
