# overlayfs with all its layers on one ext4. What set-up made is the lower layer, so the workload
# copies files up, and hides names.
extends = ext4
type = overlay
modules = ext4, overlay
config = CONFIG_EXT4_FS, CONFIG_OVERLAY_FS

# The overlay keeps the ext4 mounted for as long as it needs it. The index keeps hard links whole
# through a copy, and a redirect lets a lower directory be renamed.
mount = sh -c 'case $1 in *noatime*) atime=noatime ;; *) atime=relatime ;; esac; mount -t ext4 -o "$1" {device} /run && mkdir -p /run/lower /run/upper /run/work && mount -t overlay -o $atime,lowerdir=/run/lower,upperdir=/run/upper,workdir=/run/work,index=on,redirect_dir=on overlay {mountpoint}; status=$?; umount /run; exit $status' mount {options}
after_setup = sh -c 'mount -t ext4 -o noinit_itable {device} /run && rm -r /run/lower /run/work && mv /run/upper /run/lower && umount /run'
kernel_complaint = ^overlayfs: (?!upper fs|"xino")|^EXT4-fs( error| .*(: error: |fs with errors|error recorded from previous mount))

features = hardlinks, symlinks, permissions, owners, xattrs, fallocate, punch_hole, zero_range, direct_io, special_files, exchange, shift_range, inode_flags

# A directory that is in both layers has a link count of 1 (ovl_getattr() in fs/overlayfs/inode.c).
quirks = merged_directories
