# F2FS on zones: a power cut during recovery leaves a zone that the next one has to reset.
# fix_curseg_write_pointer() gives its address within the drive, and not within the volume, so the mount oopses.
# types: f2fs
# crashes: 2
# budget: 256

setup() {
    echo one >foo
    echo two >bar
}

workload() {
    mv foo bar
    sync
}
