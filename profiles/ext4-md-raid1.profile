# ext4 on an md RAID 1 of two drives. A stacked device needs no more than such a profile.
extends = ext4
drives = 2
volume = /dev/md0
modules = ext4, raid1
config = CONFIG_EXT4_FS, CONFIG_MD_RAID1
programs = mdadm, mkfs.ext4

# With the metadata at the end, each drive holds a plain ext4, whose blocks the plug-in can name. The
# bitmap keeps a resync short, and its timer does not fire during a test.
mkfs = sh -c 'MDADM_NO_UDEV=1 mdadm --create {device} --quiet --run --level=1 --raid-devices=2 --metadata=1.0 --assume-clean --bitmap=internal --bitmap-chunk=64K --delay=3600 {drive1} {drive2} && mkfs.ext4 -q -F -U 706f7765-7263-7574-0000-000000000001 -E nodiscard,lazy_itable_init=0,lazy_journal_init=0,hash_seed=706f7765-7263-7574-0000-000000000002 "$@"' mkfs {device} {options}

# The mirrors are made equal before the mount, and no timer marks the array as clean.
attach = sh -c 'MDADM_NO_UDEV=1 mdadm --assemble {device} --quiet --run {drive1} {drive2} && cd /sys/block/md0/md && echo 0 >safe_mode_delay && echo 2000000 >sync_speed_min && echo 2000000 >sync_speed_max && echo 30 >../bdi/min_ratio && while read -r action <sync_action && [ $action != idle ]; do usleep 2000; done'
detach = sh -c 'MDADM_NO_UDEV=1 mdadm --stop --quiet {device}'
