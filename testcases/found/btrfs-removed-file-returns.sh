# btrfs: the fsync of a new file makes the removal of the old one of that name durable. Once the new
# file is renamed and removed, and another is synced, the old one is back.

setup() {
    echo old >bar
}

workload() {
    rm bar
    touch bar
    fsync bar
    mv bar foo
    rm foo
    touch foo
    fsync foo
}
