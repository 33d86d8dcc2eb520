# What recovery replays must be on the disk before the journal forgets it. Only a second power cut,
# during that recovery, can tell.
# crashes: 2

workload() {
    echo data >file
    fsync file
}
