# ext4: where the commit that frees a file's blocks fails, they are discarded all the same. The file then
# returns with zeroes in place of its synced bytes. ext4_process_freed_data() in fs/ext4/mballoc.c does
# not ask whether the journal has aborted.
# types: ext4
# mount-options: discard
# fail: writes

setup() {
    seq 1000 >foo
}

workload() {
    rm foo
    sync
}
