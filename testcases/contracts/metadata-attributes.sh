# RapidFSCQ: a change of mode, a link and a rename persist in their order, and all by a sync.
# guarantee: metadata_prefix
# expect: metadata_prefix
# needs: hardlinks, permissions

setup() {
    touch a b c
}

workload() {
    chmod 600 a
    ln b b2
    chmod 600 c
    fsync c
    mv a a2
    sync
}
