# CrashMonkey, table 5, bug 1: btrfs loses both files of a rename when a sibling is synced. The next
# fsync of the directory mends that, so only a crash between the two shows it. There is no fix.

workload() {
    mkdir A
    touch A/bar
    fsync A/bar
    mkdir B
    touch B/bar
    mv B/bar A/bar
    touch A/foo
    fsync A/foo
    fsync A
}

check() {
    [ "$CHECKPOINT" = 0 ] || ls A/bar
}
