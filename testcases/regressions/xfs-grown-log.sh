# XFS: recovery replays changes to a new allocation group while it still has the old geometry, and so fails.
# types: xfs
# needs: resize

workload() {
    mkdir A B
    perform resize
    mkdir -p A/C/D/E
    mv -T B A/C/D/E/F
    fsync .
}
