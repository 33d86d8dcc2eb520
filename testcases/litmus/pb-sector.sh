# PerSeVerE, PB-SECTOR: writes to one sector persist in their order, and each as a whole.
# guarantee: PB-SECTOR: writes to a sector stay in order
# outcomes: aaa, bba, bcc
# torn: 512

setup() {
    printf aaa >file
}

workload() {
    xfs_io -c 'pwrite -q -S 0x62 0 2' file
    writeback file
    xfs_io -c 'pwrite -q -S 0x63 1 2' file
    writeback file
    writeback --metadata
}

outcome() {
    tr '\0' 0 <file
}
