# RapidFSCQ: a file that grows shows no stale data if its metadata is written while its data is on
# its way.
# guarantee: no_stale_data
# expect: no_stale_data

setup() {
    printf '%04096d' 0 >file
}

workload() {
    printf '%016384d' 1 >>file
    writeback --start file
    writeback --metadata
    sync
}
