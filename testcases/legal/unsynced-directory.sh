# B may be gone after a crash, as it is on btrfs: nothing asks for it to be durable.

workload() {
    mkdir A
    touch A/bar
    fsync A/bar
    mkdir B
    touch B/bar
    mv B/bar A/baz
    touch A/foo
    fsync A/foo
    fsync A
}
