# btrfs mirrored on two drives, with a third that can replace the second.
extends = btrfs-raid1
drives = 3
size = 384M

# After a crash the second device may be on either drive.
attach = sh -c 'for drive in {drive2} {drive3}; do btrfs device scan $drive; done >/dev/null 2>&1; true'
detach = btrfs device scan --forget

# The scan refuses the one that is stale, and says so.
kernel_complaint = ^BTRFS:? (error|critical|alert|emergency)(?!.* already registered with a higher generation)
mount_options = commit=3600

feature_mkfs =
features = hardlinks, symlinks, permissions, owners, xattrs, fallocate, punch_hole, zero_range, direct_io, special_files, exchange, reflinks, tmpfile, subvolumes, inode_flags, freeze, remount, resize, balance, spare_drive, commit
