# ext4 with no order between file data and the journal.
extends = ext4
mount_options = noinit_itable,commit=3600,data=writeback
