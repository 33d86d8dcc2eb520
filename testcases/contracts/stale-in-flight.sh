# RapidFSCQ: no file shows stale data even if the metadata overtakes its data, on a drive that
# completes writes out of order. Of several files, some are among the last to complete.
# guarantee: no_stale_data
# expect: no_stale_data
# drive: reorder

workload() {
    for name in 1 2 3 4 5 6; do
        printf '%08192d' 0 >$name
    done
    writeback --start
    writeback --metadata
}
