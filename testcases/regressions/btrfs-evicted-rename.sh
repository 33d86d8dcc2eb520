# btrfs: a file that was logged with its directory, evicted and then moved has both names after its fsync.

workload() {
    touch foo
    mkdir A
    mv foo A/foo
    fsync A
    echo 3 >/proc/sys/vm/drop_caches
    mv A/foo bar
    fsync bar
}
