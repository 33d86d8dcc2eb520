# F2FS: defragmenting a compressed file that is partly overwritten, and otherwise not cached, changes its bytes.
# It takes no power cut.
# types: f2fs
# needs: compression, defrag

setup() {
    xfs_io -f -c 'pwrite -q -S 0x61 -b 32768 0 32768' foo
}

workload() {
    echo 3 >/proc/sys/vm/drop_caches
    xfs_io -c 'pwrite -q -S 0x62 4096 4096' foo
    perform defrag foo
}
