# ext4 with fast commits, which fsync writes in place of a whole transaction.
extends = ext4
block_size = 4096
mkfs_options = -O fast_commit -b 4096

mkfs_variants = -O inline_data | -O ^metadata_csum
mount_variants = nodelalloc | dioread_lock | lazytime
