# JFFS2 on NOR flash. It has no fsck.
type = jffs2
medium = nor
size = 4M
erase_size = 64K
modules = jffs2
config = CONFIG_JFFS2_FS
volume = mtd1
version = flash_erase -V
mkfs = flash_erase -q -j {options} {drive1} 0 0
kernel_complaint = ^jffs2: (error: |Eep|Argh)
mount_variants = compr=none
recovery_variants = ro
features = hardlinks, symlinks, permissions, owners, xattrs, special_files, remount
promises = mountable, consistent, writeable, kernel_clean, durable

# On NOR each call programs its nodes before it returns (fs/jffs2/write.c).
fsync_file = data, metadata, name, ancestors, links, deletion
fdatasync = data, metadata, name, ancestors, links, deletion
