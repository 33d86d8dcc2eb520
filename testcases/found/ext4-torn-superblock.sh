# Persistent memory stores only 8 bytes at once, and jbd2 overwrites its superblock in place. If that is
# torn, its checksum is wrong and ext4 refuses to mount. Nearly every test on ext4-dax meets that, so
# its profile names it as a known bug. Asking for the property makes it a finding.
# types: ext4
# expect: mountable

workload() {
    mkdir foo
    sync
}
