# NILFS2, with small segments. It has no fsck, and its cleaner is a daemon, which does not run.
type = nilfs2
block_size = 4096
modules = nilfs2
config = CONFIG_NILFS2_FS

version = mkfs.nilfs2 -V
mkfs = mkfs.nilfs2 -q -f -B 256 {options} {device}
kernel_complaint = ^NILFS (error|.*([Cc]orrupt|broken bmap|invalid|error ))

mkfs_variants = -b 1024
mount_variants = order=strict
recovery_variants = ro

features = hardlinks, symlinks, permissions, owners, direct_io, special_files, inode_flags, freeze, remount, fstrim
promises = mountable, writeable, kernel_clean, durable
