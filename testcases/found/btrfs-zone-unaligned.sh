# A power cut may leave a zone's write pointer within a tree block. btrfs goes on from there, so its
# later blocks are not aligned, and btrfs check rejects one that crosses a stripe. Any test on btrfs-zoned
# may meet that, so its profile names it as a known bug. Asking for the property makes it a finding.
# types: btrfs
# expect: consistent
# mkfs-options: -m single

workload() {
    mkdir foo
    sync
}
