# Flashix: of one write over two blocks, the second never persists without the first. Flashix gets
# that by writing pages back from the bottom up; here the kernel is asked for the upper one first.
# guarantee: write_prefix, however pages are written back
# expect: write_prefix

setup() {
    xfs_io -f -c 'pwrite -q -S 0x61 0 8k' file
}

workload() {
    xfs_io -c 'pwrite -q -S 0x62 -b 8k 0 8k' file
    writeback --range 4096 4096 file
    writeback --metadata
    fsync file
}
