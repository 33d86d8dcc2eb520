# vfat, and ext4 without a journal: no flush follows the metadata that sync writes. Their profiles do
# not hold sync to anything, or nearly every test would fail there, so this test asks for it.
# expect: durable

setup() {
    echo hello >file
}

workload() {
    echo world >>file
    sync
}
