# PerSeVerE, PB-META: a file's data persists before the size that covers it.
# guarantee: PB-META: data persists before the size
# outcomes: empty, data

setup() {
    touch file
}

workload() {
    printf data >>file
    writeback --metadata
    fsync file
}

outcome() {
    if [ -s file ]; then tr '\0' 0 <file; else echo empty; fi
}
