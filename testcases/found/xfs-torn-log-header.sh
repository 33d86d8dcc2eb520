# On persistent memory the header of a log record may lack the cache line that has h_size. XFS then
# reports corruption and asks for xfs_repair, although it goes on to drop the torn record, as it should.
# Any test on xfs-dax may meet that, so its profile names it as a known bug. Asking for the property
# makes it a finding.
# types: xfs
# expect: kernel_clean
# budget: 16384

workload() {
    mkdir foo
    sync
}
