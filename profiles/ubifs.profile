# UBIFS on NAND flash, in the first volume of UBI. Debian 12's mtd-utils have no fsck for it.
type = ubifs
medium = nand
size = 16M
modules = lzo, deflate, zstd, ubifs
config = CONFIG_MTD_UBI, CONFIG_UBIFS_FS
volume = /dev/ubi0_0
programs = ubiformat, ubiattach, ubimkvol, mkfs.ubifs
version = mkfs.ubifs -V
mkfs = sh -c 'ubiformat -q -y -Q 1 {drive1} && ubiattach -p {drive1} && ubimkvol /dev/ubi0 -m -N powercut && mkfs.ubifs "$@"' mkfs {options} {device}
attach = ubi attach
detach = ubi detach
# An interrupted program or erase may fail its ECC, which both layers report before they mend it.
kernel_complaint = ^(UBIFS|ubi\d+) error(?!.*: ubi(_io|fs_leb)_read.*error -74\b)
mkfs_variants = -x none | -f 3
mount_variants = compr=none | bulk_read | sync | dirsync
recovery_variants = ro
features = hardlinks, symlinks, permissions, owners, xattrs, special_files, exchange, tmpfile, remount, whiteouts
promises = mountable, consistent, writeable, kernel_clean, durable

# A new inode and its name are one group of nodes in the journal (ubifs_jnl_update()).
fsync_file = data, metadata, creation
fdatasync = data, creation
