# RapidFSCQ: a new file never shows what its blocks held before, though its data bypasses the log.
# guarantee: no_stale_data
# expect: no_stale_data

workload() {
    printf '%016384d' 0 >file
    writeback --metadata
    fsync file
}
