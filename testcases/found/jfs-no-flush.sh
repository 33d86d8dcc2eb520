# JFS never flushes the drive's cache, so nothing is durable after a sync. Nearly every test meets
# that, so its profile names it as a known bug. Asking for the property makes it a finding.
# types: jfs
# expect: durable

workload() {
    echo precious >foo
    fsync foo
    sync
}
