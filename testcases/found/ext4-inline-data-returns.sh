# ext4 with inline_data: fallocate moves a file's data to a block, and journals that block as metadata. A
# later overwrite goes to the block itself, so replaying the journal brings the old bytes back.
# It needs no power cut if the caches are dropped after the fallocate: the file then reads as zeroes.
# types: ext4
# mkfs-options: -O inline_data
# needs: fallocate

setup() { echo old >foo; }

workload() {
    xfs_io -c 'falloc 0 4096' -c 'pwrite -q -S 0x62 0 4' foo
    fsync foo
}
