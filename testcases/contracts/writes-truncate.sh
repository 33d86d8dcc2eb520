# Flashix: a file that is cut short and written again shows the old bytes, zeroes or a prefix of the
# new bytes only as re-running those two steps could leave them.
# guarantee: write_prefix, for appends that fsync writes
# expect: write_prefix

setup() {
    xfs_io -f -c 'pwrite -q -S 0x61 0 12k' file
}

workload() {
    truncate -s 4096 file
    xfs_io -c 'pwrite -q -S 0x62 -b 4k 4k 4k' file
    fsync file
}
