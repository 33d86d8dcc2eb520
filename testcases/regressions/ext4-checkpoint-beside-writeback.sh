# ext4 with data=journal: write-back marks a buffer as clean before it has sent it. A checkpoint in between
# takes it for written and empties the journal, which held the only copy of synced data.
# types: ext4
# mount-options: data=journal
# needs: commit

workload() {
    xfs_io -f -c 'pwrite -q -b 16k 64k 16k' foo
    fsync foo
    hold before submit_bio -- writeback foo
    perform commit
    checkpoint --nothing
    release
}
