# F2FS: a truncation drops the dirty pages before it frees the blocks. After an fsync in between, the file is
# neither cut off, nor has it what was written before.
# types: f2fs

setup() { xfs_io -f -c 'pwrite -q -S 0x61 16k 8k' foo; }

workload() {
    xfs_io -c 'pwrite -q -S 0x62 12k 32k' foo
    exec 3<foo
    hold before f2fs_truncate_blocks -- truncate -s 0 foo
    fsync --fd 3
    release
}
