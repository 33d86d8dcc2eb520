# ext4 with its journal on a second drive.
extends = ext4
drives = 2
programs = mkfs.ext4

mkfs = sh -c 'mkfs.ext4 -q -F -O journal_dev -b 1024 -U 706f7765-7263-7574-0000-000000000003 {drive2} 4096 && mkfs.ext4 -q -F -b 1024 -J device={drive2} -U 706f7765-7263-7574-0000-000000000001 -E lazy_itable_init=0,hash_seed=706f7765-7263-7574-0000-000000000002 "$@"' mkfs {device} {options}
mount_options = noinit_itable,commit=3600,journal_path={drive2}
fsck = e2fsck -fn -j {drive2} {device}
