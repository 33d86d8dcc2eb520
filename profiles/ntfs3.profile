# NTFS with the kernel's driver, which writes no journal. Linux has no fsck for it, so a dirty volume is mounted by force.
type = ntfs3
block_size = 4096
modules = ntfs3, nls_utf8
config = CONFIG_NTFS3_FS

version = mkfs.ntfs -V
mkfs = mkfs.ntfs -q -f -F {options} {device}
recovery_options = force

features = hardlinks, symlinks, xattrs, direct_io, remount

quirks = unordered, stale_data, separate_inodes
known_bugs = sync-leaves-metadata
promises = mountable, durable
