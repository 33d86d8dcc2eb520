# btrfs on a zoned drive.
extends = btrfs
medium = zoned
sector_size = 4096
mkfs = mkfs.btrfs -q -f -O zoned {options} {device}
mount_variants = compress=zstd | max_inline=0 | flushoncommit | lazytime
recovery_variants = ro
# Nothing can be written in place, so no space can be reserved for that.
features = hardlinks, symlinks, permissions, owners, xattrs, punch_hole, direct_io, special_files, exchange, reflinks, tmpfile, subvolumes, freeze, remount, whiteouts, acls, quotas, verity, defrag, balance, commit
mkfs_variants = -m single
known_bugs = btrfs-zones-differ, btrfs-zone-unaligned
