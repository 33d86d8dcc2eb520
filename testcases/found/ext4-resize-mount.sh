# ext4: after growing, the superblock may reach its place before the descriptors of the new groups.
# A mount checks those before it replays the journal that has them, and so it fails.
# It leaves some disks of which e2fsck -n complains for ever.
# types: ext4
# needs: resize

workload() {
    perform resize
    sync
}
