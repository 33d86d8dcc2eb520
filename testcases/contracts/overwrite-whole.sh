# More than the ext4 model promises, and what journalled data or copy-on-write give: an overwrite
# that spans two blocks persists as a whole or not at all.
# guarantee: an overwrite of two blocks is atomic
# outcomes: aaaa, bbbb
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
