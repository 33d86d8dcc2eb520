# ext4: zeroing a range drops its dirty pages before it changes the extents. An fsync in between finds nothing
# to write, so the bytes come back neither as they were synced nor as zeroes.
# types: ext4
# needs: zero_range

setup() {
    xfs_io -f -c 'pwrite -q -S 0x61 0 32k' foo
}

workload() {
    xfs_io -c 'pwrite -q -S 0x62 -b 32k 0 32k' foo
    hold after truncate_pagecache_range -- xfs_io -c 'fzero -k 16k 8k' foo
    fsync foo
    release
}
