# ext4 with the commit block written without waiting for the transaction. The kernel refuses this
# with data=ordered.
extends = ext4
mount_options = noinit_itable,commit=3600,data=writeback,journal_async_commit

# A commit does not wait for data, so after a crash a new block can show what it held before
# (Documentation/admin-guide/ext4.rst, "writeback mode").
quirks = stale_data
