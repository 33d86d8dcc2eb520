# btrfs: a device that is replaced loses its superblock before its successor has got one, and the
# replacement is recorded before its target is. Either way the file system then mounts only degraded.
# needs: spare_drive

workload() {
    perform replace
    sync
}
