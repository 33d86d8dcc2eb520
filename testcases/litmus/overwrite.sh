# PerSeVerE, OW-NA: an overwrite is atomic for a sector only, and its blocks persist in any order. An
# outcome has the first and the last byte of a sector in each of two blocks.
# guarantee: an overwrite is atomic for each sector
# outcomes: aaaa, bbaa, aabb, bbbb
# torn: 512

setup() {
    xfs_io -f -c 'pwrite -q -S 0x61 0 8k' file
}

workload() {
    xfs_io -c 'pwrite -q -S 0x62 3584 1024' file
    fdatasync file
}

outcome() {
    tr '\0' 0 <file | cut -c 3585,4096,4097,4608
}
