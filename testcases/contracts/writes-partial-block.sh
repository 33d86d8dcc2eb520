# Flashix: an append to a block that is partly filled never shows as zeroes.
# guarantee: write_prefix, however pages are written back
# expect: write_prefix

setup() {
    printf old >file
}

workload() {
    printf new >>file
    writeback --metadata
    fsync file
}
