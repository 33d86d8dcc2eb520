# vfat, and ext4 without a journal: no flush follows the metadata that sync writes. Nearly every test
# meets that there, so their profiles name it as a known bug. Asking for the property makes it a finding.
# expect: durable

setup() {
    echo hello >file
}

workload() {
    echo world >>file
    sync
}
