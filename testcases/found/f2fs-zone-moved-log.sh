# F2FS on zones: a mount that finds a write pointer beyond its log moves the log to another zone, and
# writes no checkpoint. Roll-forward recovery cannot find it there, so the next fsync is lost. Linux 6.1
# oopses first, since fix_curseg_write_pointer() resets that zone by its address within the drive.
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
