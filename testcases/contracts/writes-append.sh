# Flashix: appends to a file that ends on a block's edge leave prefixes of themselves.
# guarantee: write_prefix, for appends that fsync writes
# expect: write_prefix

setup() {
    xfs_io -f -c 'pwrite -q -S 0x61 0 4k' file
}

workload() {
    xfs_io -c 'pwrite -q -S 0x62 -b 8k 4k 8k' -c 'pwrite -q -S 0x63 12k 100' file
    fsync file
}
