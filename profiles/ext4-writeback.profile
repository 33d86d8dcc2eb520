# ext4 with no order between file data and the journal.
extends = ext4
mount_options = noinit_itable,commit=3600,data=writeback

# A commit does not wait for data, so after a crash a new block can show what it held before
# (Documentation/admin-guide/ext4.rst, "writeback mode").
quirks = stale_data
