# CrashMonkey, table 5, bug 2: after a rename, btrfs had the file in both places. The paper gives
# only the consequence; the workload is a short one that can show it.

workload() {
    mkdir A B
    touch B/bar
    fsync B/bar
    mv B/bar A/bar
    mv -T A B
    fsync B/bar
}
