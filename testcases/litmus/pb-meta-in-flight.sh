# PerSeVerE, PB-META, with the metadata written while the data is still on its way to the drive.
# guarantee: PB-META: data persists before the size
# outcomes: empty, data

setup() {
    touch file
}

workload() {
    printf data >>file
    writeback --start file
    writeback --metadata
    fsync file
}

outcome() {
    if [ -s file ]; then tr '\0' 0 <file; else echo empty; fi
}
