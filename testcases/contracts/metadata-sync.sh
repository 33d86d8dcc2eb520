# RapidFSCQ: the prefix is no shorter than the last sync.
# guarantee: metadata_prefix
# expect: metadata_prefix

workload() {
    touch a
    sync
    mv a b
    sync
}
