# CrashMonkey, table 2, bug 3: a btrfs directory could not be removed after one of two links in it
# was removed.
# needs: hardlinks

workload() {
    mkdir A
    touch x
    ln x A/x
    ln x A/y
    sync
    rm A/y
    fsync x
}
