# ext4 with file data in the journal too.
extends = ext4
mount_options = noinit_itable,commit=3600,data=journal
