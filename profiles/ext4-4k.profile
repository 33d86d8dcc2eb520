# ext4 with the 4 KiB blocks that mkfs gives a disk of 512 MiB or more; a smaller one gets 1 KiB.
# Only with these does the kernel write new data to unwritten extents by default (dioread_nolock).
extends = ext4
block_size = 4096
mkfs_options = -b 4096
