# PerSeVerE, PB-BLOCK: the sectors of one block persist from the first to the last. An outcome has a
# letter for each of two sectors.
# guarantee: PB-BLOCK: a block's sectors persist in order
# outcomes: aa, ba, bb
# torn: 512

setup() {
    xfs_io -f -c 'pwrite -q -S 0x61 0 1024' file
}

workload() {
    xfs_io -c 'pwrite -q -S 0x62 0 1024' file
    fdatasync file
}

outcome() {
    tr '\0' 0 <file | cut -c 1,513
}
