# vfat, and ext4 without a journal: no flush follows the metadata that sync writes. Nearly every test
# meets that there, so their profiles name it as a known bug. Asking for the property makes it a finding.
# It also concerns ext4 without a journal, which the patch does not. That sends a flush, but need not have
# written its metadata by then. On ext4-nojournal the test failed with the two 6.1 kernels, where the inode's
# block follows the flush, and passed with the two newer ones.
# expect: durable

setup() {
    echo hello >file
}

workload() {
    echo world >>file
    sync
}
