# btrfs: a new subvolume that is moved, and then synced, is not there. In Linux 7.3 it takes a
# timer that commits meanwhile.
# needs: subvolumes

workload() {
    mkdir A
    btrfs -q subvolume create B
    mv B A/C
    fsync A/C
}
