# btrfs on a zoned drive writes each block of metadata to two zones, and a power cut may leave one
# further on than the other. It then refuses to mount. Nearly every test meets that, so its profile
# names it as a known bug. Asking for the property makes it a finding.
# types: btrfs
# expect: mountable

workload() {
    mkdir foo
    sync
}
