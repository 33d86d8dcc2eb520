# XFS with its log on a second drive.
extends = xfs
drives = 2

mkfs = mkfs.xfs -q -f -l logdev={drive2},size=64m {options} {device}
mount_options = logdev={drive2}
fsck = xfs_repair -n -P -o bhash=1024,phase2_threads=1 -l {drive2} {device}
