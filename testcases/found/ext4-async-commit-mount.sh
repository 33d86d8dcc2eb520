# ext4: with journal_async_commit and metadata checksums, a commit block that reaches the disk before
# the rest of its transaction makes the mount fail. The transaction should be dropped, as it is with
# --mkfs-options '-O ^metadata_csum'.
# In 7.3 the commit block is merged with the others into one write, and it takes a torn write to show the bug.
# types: ext4
# mount-options: data=writeback,journal_async_commit

setup() {
    touch foo
}

workload() {
    chmod 600 foo
    sync
}
