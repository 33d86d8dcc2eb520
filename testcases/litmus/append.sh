# PerSeVerE: of an append, a prefix of whole blocks persists. An outcome is the runs of letters in the
# file, with 0 for zeroes, and whether it ends on a block's edge.
# guarantee: an append persists as a prefix of blocks
# outcomes: a whole, ab whole, abc whole
# torn: 512

setup() {
    xfs_io -f -c 'pwrite -q -S 0x61 0 4k' file
}

workload() {
    xfs_io -c 'pwrite -q -S 0x62 4k 4k' -c 'pwrite -q -S 0x63 8k 4k' file
    writeback --range 4096 4096 file
    writeback --metadata
    fsync file
}

outcome() {
    tr '\0' 0 <file | tr -s abc0
    if [ $(($(stat -c %s file) % 1024)) = 0 ]; then echo ' whole'; else echo ' torn'; fi
}
