# exFAT: a file that is no longer contiguous needs a chain in the FAT. Nothing orders that before the
# entry which says so, and then the repair cuts off bytes that were durable before the append.
# types: exfat

setup() {
    xfs_io -f -c 'pwrite -q 0 32k' file
    mkdir neighbour
}

workload() {
    echo more >>file
    fsync file
}
