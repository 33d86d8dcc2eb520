# btrfs with its data and its metadata mirrored on two drives.
extends = btrfs
drives = 2

mkfs = mkfs.btrfs -q -f -d raid1 -m raid1 {options} {drive1} {drive2}
mount_options = commit=3600,device={drive2}
