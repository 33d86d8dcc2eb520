# btrfs: the log cannot be replayed once a new subvolume is removed, and its directory replaced.
# needs: subvolumes

workload() {
    mkdir A B
    btrfs -q subvolume create B/C
    rmdir B/C
    mv -T A B
    fsync .
}
